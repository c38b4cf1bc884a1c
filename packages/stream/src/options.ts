import { connectorOf, coreOfType, locationOf, type RowType } from '#dataset';
import { describeValue } from '#errors';
import { checkOptions, checkParts, checkReadOptions, checkWriteOptions, outputOf } from '#files';
import { partitionKeys } from '#files';
import type { ReadOptions, WriteOptions } from '#files';
import { millisOf } from './duration.js';
import type { StreamEngine } from './engine.js';
import type { Pipeline, StreamSource } from './pipeline.js';

export interface StreamSourceOptions extends ReadOptions {
  /** The most files that go into one batch. */
  readonly maxFilesPerTrigger?: number | undefined;
}

interface JobOptions {
  /**
   * `'availableNow'` reads the files that are there, and finishes. An interval, by default a second,
   * says how often to look for new files and timeouts.
   */
  readonly trigger?: 'availableNow' | (string & {}) | number | undefined;
}

export interface StreamSinkOptions extends Omit<WriteOptions, 'ifExists'>, JobOptions {
  /** A folder for the job's offsets and state. */
  readonly checkpoint: string | URL;
}

export interface ConsoleSinkOptions extends JobOptions {
  readonly format: 'console';
  /** Without one, the job starts from nothing each time. */
  readonly checkpoint?: string | URL | undefined;
  /** How many rows of each batch to print; 20 by default. */
  readonly numRows?: number | undefined;
}

type Destination = Pick<Pipeline, 'sink' | 'checkpoint' | 'trigger'>;

const JOB_RULES = { checkpoint: 'any', trigger: 'any' } as const;

export async function streamSource(
  engine: StreamEngine,
  named: string | URL,
  type: RowType,
  given: StreamSourceOptions,
): Promise<StreamSource> {
  checkReadOptions(given, { maxFilesPerTrigger: 'number' });
  const { maxFilesPerTrigger: maxFiles, ...options } = given;
  checkCount('maxFilesPerTrigger', maxFiles);
  await checkParts([], coreOfType(type), options);
  const path = pathOf(engine, named);
  await engine.checkSource(path, options);
  return { path, type, options, maxFiles };
}

export function toConsole(engine: StreamEngine, given: ConsoleSinkOptions): Destination {
  checkOptions(given, { ...JOB_RULES, format: ['console'], numRows: 'number' });
  const { checkpoint, trigger, numRows = 20 } = given;
  checkCount('numRows', numRows);
  return {
    sink: { kind: 'console', numRows },
    checkpoint: checkpoint === undefined ? undefined : pathOf(engine, checkpoint),
    trigger: triggerOf(trigger),
  };
}

export function toFiles(
  engine: StreamEngine,
  named: string | URL,
  type: RowType,
  given: Partial<StreamSinkOptions & WriteOptions> = {},
): Destination {
  if ((given.format ?? named) === 'console') {
    throw new TypeError("the console takes no path: call writeStream({ format: 'console' })");
  }
  const { checkpoint, trigger, ifExists, ...options } = given;
  if (ifExists) throw new TypeError('a stream takes no ifExists: it always adds to its folder');
  checkWriteOptions(given, { ...JOB_RULES, ifExists: undefined });
  if (checkpoint === undefined) {
    throw new TypeError('a stream to files needs a checkpoint: a folder for its offsets and state');
  }
  const path = pathOf(engine, named);
  outputOf(path, options);
  partitionKeys(coreOfType(type), options.partitionBy ?? []);
  return {
    sink: { kind: 'files', path, options },
    checkpoint: pathOf(engine, checkpoint),
    trigger: triggerOf(trigger),
  };
}

function pathOf(engine: StreamEngine, named: string | URL): string {
  const location = locationOf(named);
  if (location === '') throw new TypeError('expected the path of a folder, got ""');
  const connector = connectorOf(location);
  if (connector) throw new TypeError(`a stream reads and writes folders, not ${connector.name}`);
  return engine.streamPath(location);
}

function triggerOf(trigger: JobOptions['trigger'] = 1000): Pipeline['trigger'] {
  if (trigger === 'availableNow') return 'availableNow';
  return millisOf(trigger, "a trigger other than 'availableNow'");
}

function checkCount(name: string, count: number | undefined): void {
  if (count === undefined || (Number.isInteger(count) && count > 0 && count < 2 ** 31 - 1)) return;
  throw new TypeError(`${name} must be a whole number above 0, not ${describeValue(count)}`);
}
