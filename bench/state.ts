// Measures keyed state: what a batch costs as keys pile up, and the example's speed on each engine.
// Usage: npm run bench:state -- [sc://host:port of a Spark in local mode] [--write]
import { deepStrictEqual } from 'node:assert';
import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { connect, type Database, type GroupState, type StreamJob } from 'rowsmith/dataset';
import { readRows, writeRows } from 'rowsmith/files';
import { track } from '../examples/sessions/jobs.js';
import { UserEventEncoder, UserSessionEncoder } from '../examples/sessions/model.encoders.js';
import type { UserEvent, UserSession } from '../examples/sessions/model.js';
import { temporaryFolder } from './folder.js';
import { median } from './race.js';
import { report, table } from './report.js';

const FOLDER = temporaryFolder();
const ROUNDS = 5;
const [BATCHES, KEYS_A_BATCH] = [100, 1000];
const [EVENTS, USERS, FILES] = [400_000, 4000, 4];

type Track = (
  id: number,
  events: UserEvent[],
  state: GroupState<UserSession>,
) => Iterable<UserSession>;

/** One job's folders. */
class Site {
  readonly #folder = mkdtempSync(join(FOLDER, 'job-'));
  #files = 0;

  add(count: number, eventAt: (at: number) => UserEvent): Promise<void> {
    const events = Array.from({ length: count }, (_, at) => eventAt(at));
    return writeRows(
      join(this.#folder, 'events', `${++this.#files}.jsonl`),
      events,
      UserEventEncoder,
    );
  }

  async start(db: Database, run: Track, maxFilesPerTrigger?: number): Promise<StreamJob> {
    const events = await db.readStream(join(this.#folder, 'events'), UserEventEncoder, {
      maxFilesPerTrigger,
    });
    const encoders = { state: UserSessionEncoder, output: UserSessionEncoder };
    return events
      .groupByKey('id')
      .flatMapGroupsWithState(run, { ...encoders, timeout: 'processingTime' })
      .writeStream(join(this.#folder, 'output'), {
        format: 'parquet',
        checkpoint: join(this.#folder, 'checkpoint'),
        trigger: 'availableNow',
      });
  }

  async sessions(): Promise<string[]> {
    const sessions = await readRows(join(this.#folder, 'output'), UserSessionEncoder);
    return sessions.map((session) => JSON.stringify(session)).sort();
  }
}

/** From when a job has started until it has committed that many rows. */
async function millisFor(job: StreamJob, rowsIn: number): Promise<number> {
  const start = performance.now();
  while (job.progress.rowsIn < rowsIn) await Promise.race([sleep(2), job.finished]);
  const millis = performance.now() - start;
  await job.finished;
  return millis;
}

/** Each state stays one event long, so that only the number of keys differs. */
const keepLast: Track = (_id, userEvents, state) => {
  const before = state.getOption();
  state.update({ userEvents });
  state.setTimeoutDuration('1 day');
  return before;
};

async function keysHeld(db: Database): Promise<string> {
  const cases = [10_000, 1_000_000].map((keys) => ({
    keys,
    site: new Site(),
    starts: [0],
    batches: [0],
  }));
  for (const one of cases) {
    await one.site.add(one.keys, (id) => ({ id, data: 'first', isLast: false }));
    await (
      await one.site.start(db, keepLast)
    ).finished;
  }
  for (let round = 0; round < ROUNDS; round++) {
    for (const { keys, site, starts, batches } of round % 2 ? cases.toReversed() : cases) {
      for (let batch = 0; batch < BATCHES; batch++) {
        // A prime stride spreads each batch over all of the keys.
        const idAt = (at: number): number =>
          (((round * BATCHES + batch) * KEYS_A_BATCH + at) * 7919) % keys;
        await site.add(KEYS_A_BATCH, (at) => ({
          id: idAt(at),
          data: `${round}.${batch}`,
          isLast: false,
        }));
      }
      const before = performance.now();
      const job = await site.start(db, keepLast, 1);
      starts[round] = performance.now() - before;
      batches[round] = (await millisFor(job, BATCHES * KEYS_A_BATCH)) / BATCHES;
      deepStrictEqual([job.progress.keys, job.progress.rowsOut], [keys, BATCHES * KEYS_A_BATCH]);
    }
  }
  const rows = cases.map(({ keys, starts, batches }) => [
    keys.toLocaleString('en'),
    median(starts).toFixed(0),
    median(batches).toFixed(1),
    `**${median(batches.map((millis, round) => millis / cases[0].batches[round])).toFixed(2)}**`,
  ]);
  return table(['Keys held', 'ms to start', 'ms a batch', 'Times as long'], rows);
}

async function throughput(engines: readonly Database[]): Promise<string> {
  const seconds = engines.map((): number[] => []);
  // The first round warms the JVM up, and is left out.
  for (let round = -1; round < ROUNDS; round++) {
    const outputs: string[][] = [];
    for (const [at, db] of engines.entries()) {
      const site = new Site();
      for (let file = 0; file < FILES; file++) {
        await site.add(EVENTS / FILES, (index) => {
          const serial = (file * EVENTS) / FILES + index;
          return { id: serial % USERS, data: `page ${serial}`, isLast: serial % 41 === 0 };
        });
      }
      const millis = await millisFor(await site.start(db, track), EVENTS);
      if (round >= 0) seconds[at].push(millis / 1000);
      outputs.push(await site.sessions());
    }
    deepStrictEqual(outputs[0], outputs[1]);
  }
  const rows = ['Embedded', 'Spark'].map((name, at) => [
    name,
    (Math.round(EVENTS / median(seconds[at]) / 1000) * 1000).toLocaleString('en'),
    `**${median(seconds[at].map((own, round) => seconds[1][round] / own)).toFixed(1)}**`,
  ]);
  return table(['Engine', 'Events a second', 'Times as fast'], rows);
}

const embedded = await connect();
await report('keys', await keysHeld(embedded));

const url = process.argv.find((argument) => argument.startsWith('sc://'));
if (url === undefined) {
  console.log('To race Spark too, give the URL that `npx tsx test/engines/serve.ts` prints.');
} else {
  const modules = [new URL('../examples/sessions/jobs.js', import.meta.url)];
  const spark = await connect(url, { modules });
  await report('events', await throughput([embedded, spark]));
  await spark.close();
}
await embedded.close();
