import { FLAT, NESTED, type Data } from './data.js';
import type { Job } from './job.js';
import { arrowToObjects, objectsToArrow } from './jobs/arrow.js';
import { avroFileToObjects, fromAvro, objectsToAvroFile, toAvro } from './jobs/avro.js';
import { fromBytes, toBytes } from './jobs/bytes.js';
import { objectsToParquet, parquetToObjects } from './jobs/parquet.js';
import { parseJson, parseObjects, safeParseBad, validateBad } from './jobs/parse.js';
import { csvToObjects, dirtyCsvToObjects, jsonLinesToObjects } from './jobs/text.js';
import { runRace, type Timing } from './race.js';

export const JOBS: readonly Job[] = [
  objectsToArrow,
  arrowToObjects,
  toBytes,
  fromBytes,
  parseJson,
  parseObjects,
  safeParseBad,
  validateBad,
  csvToObjects,
  dirtyCsvToObjects,
  jsonLinesToObjects,
  parquetToObjects,
  objectsToParquet,
  toAvro,
  fromAvro,
  objectsToAvroFile,
  avroFileToObjects,
];

export interface Result {
  readonly job: string;
  readonly data: string;
  readonly ours: Timing;
  /** The fastest peer that does the same work. */
  readonly rival: Timing;
  readonly others: readonly Timing[];
}

async function raceOn<T>(job: Job, data: Data<T>, folder: string): Promise<Result[]> {
  if (!job.runsOn.includes(data.name)) return [];
  const [ours, ...peers] = await runRace(
    await job.prepare(data, [...data.rows(data.count)], folder),
  );
  const [rival] = peers.filter(({ isAside }) => !isAside).sort((a, b) => a.ratio - b.ratio);
  const others = peers.filter((peer) => peer !== rival);
  return [{ job: job.name, data: data.name, ours, rival, others }];
}

/** All in one process, so that the code which types share has seen several, as in a real program. */
export async function* raceAll(jobs: readonly Job[], folder: string): AsyncGenerator<Result> {
  for (const job of jobs) {
    yield* await raceOn(job, FLAT, folder);
    yield* await raceOn(job, NESTED, folder);
  }
}
