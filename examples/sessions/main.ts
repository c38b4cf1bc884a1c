// With no argument this runs on DuckDB. With sc://host:15002 it runs on a Spark that sees these folders.
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { connect } from 'rowsmith/dataset';
import { track } from './jobs.js';
import { UserEventEncoder, UserSessionEncoder } from './model.encoders.js';

const folder = await mkdtemp(join(tmpdir(), 'sessions-'));
const db = await connect(process.argv[2], { modules: [new URL('jobs.js', import.meta.url)] });
try {
  const events = await db.readStream(new URL('events', import.meta.url), UserEventEncoder);
  const sessions = events.groupByKey('id').flatMapGroupsWithState(track, {
    state: UserSessionEncoder,
    output: UserSessionEncoder,
    timeout: 'processingTime',
  });
  const job = await sessions.writeStream(join(folder, 'sessions'), {
    format: 'parquet',
    checkpoint: join(folder, 'checkpoint'),
    trigger: 'availableNow',
  });
  await job.finished;

  const { rowsIn, rowsOut, keys } = job.progress;
  console.log(`${rowsIn} events, ${rowsOut} sessions finished, ${keys} still open`);
  const stored = await db.read(join(folder, 'sessions'), UserSessionEncoder);
  const lines = (await stored.collect()).map(
    ({ userEvents }) =>
      `user ${userEvents[0].id}: ${userEvents.map(({ data }) => data).join(', ')}`,
  );
  console.log(lines.sort().join('\n'));
} finally {
  await db.close();
  await rm(folder, { recursive: true });
}
