// Runs a stream in a folder, and kills itself at one of its steps. It uses the build, to start quickly.
// Usage: node doomed-job.js <folder> [step] [microseconds into that step]
import fs from 'node:fs/promises';
import { syncBuiltinESMExports } from 'node:module';
import { join } from 'node:path';
import process from 'node:process';
import { DuckDBAppender, DuckDBConnection } from '@duckdb/node-api';
import { rowEncoder } from 'rowsmith';
import { connect } from 'rowsmith/dataset';

const [folder, fatalStep = 'Infinity', micros = '0'] = process.argv.slice(2);
let steps = 0;

/** The step goes on in another thread while this waits, so the kill can fall anywhere within it. */
function step(name) {
  if (++steps < Number(fatalStep)) return;
  process.stdout.write(name);
  const end = process.hrtime.bigint() + BigInt(micros) * 1000n;
  while (process.hrtime.bigint() < end);
  process.kill(process.pid, 'SIGKILL');
}

function countCalls(owner, names, nameOf = (name) => name) {
  for (const name of names) {
    const original = owner[name];
    owner[name] = function (...args) {
      const result = original.apply(this, args);
      step(nameOf(name, ...args));
      return result;
    };
  }
}

const db = await connect();
countCalls(fs, ['link', 'mkdir', 'open', 'rename', 'rm', 'writeFile']);
countCalls(DuckDBAppender.prototype, ['flushSync']);
countCalls(DuckDBConnection.prototype, ['run'], (_, sql) => sql.split(' ')[0]);
syncBuiltinESMExports();

function track(user, events, state) {
  if (user === 0) step('track');
  const ids = [...(state.exists ? state.get().ids : []), ...events.map(({ id }) => id)];
  if (state.hasTimedOut || ids.length >= 6) {
    state.remove();
    return [{ shard: user % 2, user, ids }];
  }
  state.update({ ids });
  state.setTimeoutTimestamp(new Date(Date.parse(events.at(-1).at) + 2500));
  return [];
}

const events = rowEncoder('id INT NOT NULL, user INT NOT NULL, at TIMESTAMP NOT NULL');
const stream = await db.readStream(join(folder, 'events'), events, { maxFilesPerTrigger: 1 });
const job = await stream
  .withWatermark('at', '1 second')
  .groupByKey('user')
  .flatMapGroupsWithState(track, {
    state: rowEncoder('ids ARRAY<INT>'),
    output: rowEncoder('shard INT, user INT, ids ARRAY<INT>'),
    timeout: 'eventTime',
  })
  .writeStream(join(folder, 'output'), {
    format: 'parquet',
    partitionBy: ['shard'],
    checkpoint: join(folder, 'checkpoint'),
    trigger: 'availableNow',
  });
await job.finished;
await db.close();
