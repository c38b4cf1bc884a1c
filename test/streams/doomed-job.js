// Runs a stream from Kafka through keyed state into a database, and kills itself at one of its steps.
// Usage: node doomed-job.js <topic's URL> <database's URL> <schema> <checkpoint> [step]
import fs from 'node:fs/promises';
import { syncBuiltinESMExports } from 'node:module';
import { Socket } from 'node:net';
import process from 'node:process';
import { DuckDBConnection } from '@duckdb/node-api';
import { rowEncoder } from 'rowsmith';
import { connect } from 'rowsmith/dataset';

const [topic, database, schema, checkpoint, fatalStep = 'Infinity'] = process.argv.slice(2);
let steps = -Infinity;

/** Each step has begun, so the kill may fall before it has its effect or after. */
function countCalls(owner, names) {
  for (const name of names) {
    const original = owner[name];
    owner[name] = function (...args) {
      const result = original.apply(this, args);
      if (++steps >= Number(fatalStep)) process.kill(process.pid, 'SIGKILL');
      return result;
    };
  }
}
countCalls(fs, ['link', 'open', 'rename', 'rm']);
countCalls(DuckDBConnection.prototype, ['run']);
countCalls(Socket.prototype, ['write']);
syncBuiltinESMExports();

/** Each row has all of its user's events so far, in a form that their order changes. */
function* track(user, events, state) {
  let { count, hash } = state.exists ? state.get() : { count: 0, hash: 0 };
  for (const { n } of events) {
    hash = (hash * 31 + n) % 1_000_003;
    if (++count % 5 === 0) yield { user, count, hash };
  }
  state.update({ count, hash });
}

const db = await connect();
const events = await db.readStream(topic, rowEncoder('user INT NOT NULL, n INT NOT NULL'), {
  maxOffsetsPerTrigger: 60,
});
const job = await events
  .groupByKey('user')
  .flatMapGroupsWithState(track, {
    state: rowEncoder('count INT, hash INT'),
    output: rowEncoder('user INT, count INT, hash INT'),
  })
  .writeStream(database, { table: [schema, 't'], checkpoint, trigger: 'availableNow' });
steps = 0;
process.send?.('started');
await job.finished;
await db.close();
process.disconnect?.();
