import { resolve } from 'node:path';
import { DATABASE_SCHEMES, coreOfType } from '#dataset';
import { warnerOf, writeBatches } from '#files';
import { STORES, locate, parseLocation } from '#store';
import type { PathRole, StreamEngine } from '#stream';
import { DuckClient } from './client.js';
import { DUCKDB } from './dialect.js';
import { readExternal, writeExternal } from './external.js';
import { readFiles } from './files.js';
import { PlanRunner } from './runner.js';
import { runStream } from './stream/job.js';
import { readState } from './stream/read-state.js';
import { hasTable, writeTable } from './tables.js';
import { planText } from './text.js';
import { TemporaryViews } from './views.js';

export async function openDuckDb(
  file: string,
  config: Readonly<Record<string, unknown>>,
): Promise<StreamEngine> {
  const client = await DuckClient.open(file, config);
  const runner = new PlanRunner(client);
  const views = new TemporaryViews(client, runner);
  return {
    dialect: DUCKDB,
    // Inference and each action read the files again, and a warning is given once.
    readFiles: (paths, type, options) =>
      readFiles(runner, paths.map(inStore), type, { ...options, onWarning: warnerOf(options) }),
    readExternal: (table, type, options) => readExternal(runner, table, type, options),
    store: (batches, schema) => runner.store(batches, schema),
    sql: (text, signal) => planText(client, runner, text, signal),
    hasTable: (table) => hasTable(client, table),
    // Any function can run in this process.
    checkStep: () => undefined,
    run: (plan, signal) => runner.run(plan, signal),
    explain: (plan) => runner.explain(plan),
    writeFiles: (frame, path, options, signal) =>
      writeBatches(inStore(path), runner.values(frame, signal), coreOfType(frame.type), options),
    writeExternal: (...args) => writeExternal(runner, ...args),
    writeTable: (...args) => writeTable(client, runner, ...args),
    createView: (...args) => views.create(...args),
    dropView: (name) => views.drop(name),
    streamPath,
    readState: (checkpoint, state) => readState(runner, checkpoint, state),
    checkSource: (source) => source.check(),
    runStream: (pipeline, signal) => runStream(runner, pipeline, signal),
    close: () => client.close(),
  };
}

function inStore(path: string): string {
  const { scheme = 'file', prefix } = parseLocation(path);
  if (STORES.has(scheme)) return path;
  const kinds = `a local path, or an s3://, https://, ${DATABASE_SCHEMES} URL`;
  throw new TypeError(`on DuckDB, a source is ${kinds}, not ${prefix}`);
}

function streamPath(path: string, role: PathRole): string {
  const { scheme = 'file', prefix } = parseLocation(path);
  if (scheme === 'file') return resolve(locate(path).path);
  const isS3 = /^s3a?$/.test(scheme);
  if (isS3 && role === 'source') return path;
  const kinds =
    role === 'source' ? 'a local path or an s3://, kafka:// or socket:// URL' : 'a local path';
  const reason =
    role === 'checkpoint'
      ? 'it is a database file, which needs locks and writes in place'
      : 'its files are committed by renaming them';
  throw new TypeError(
    `on DuckDB, a stream's ${role} is ${kinds}, not ${prefix}${isS3 ? `: ${reason}, and S3 has none of that` : ''}`,
  );
}
