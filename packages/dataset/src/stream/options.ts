import { describeValue } from '#errors';
import { checkOptions, checkParts, checkReadOptions, checkWriteOptions } from '#files';
import { isHidden, outputOf, partitionKeys, type ReadOptions, type WriteOptions } from '#files';
import type { Engine } from '../engine.js';
import { foldersOf, locationOf, mayMatch, schemeOf } from '../places.js';
import { coreOfType, type RowType } from '../row-type.js';
import { millisOf } from './duration.js';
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

export interface ConsoleOptions extends JobOptions {
  readonly format: 'console';
  /** Without one, the job starts from nothing each time. */
  readonly checkpoint?: string | URL | undefined;
  /** How many rows of each batch to print; 20 by default. */
  readonly numRows?: number | undefined;
}

type Destination = Pick<Pipeline, 'sink' | 'checkpoint' | 'trigger'>;

const JOB_RULES = { checkpoint: 'any', trigger: 'any' } as const;

export async function streamSource(
  engine: Engine,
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

export function toConsole(engine: Engine, given: ConsoleOptions): Destination {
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
  engine: Engine,
  named: string | URL,
  type: RowType,
  given: Partial<StreamSinkOptions & WriteOptions> = {},
): Destination {
  if ((given.format ?? named) === 'console') {
    throw new TypeError("the console takes no path: call writeStream({ format: 'console' })");
  }
  checkWriteOptions(given, JOB_RULES);
  const { checkpoint, trigger, ifExists, ...options } = given;
  if (ifExists) throw new TypeError('a stream takes no ifExists: it always adds to its folder');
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

/** A job must not take what it writes for events, nor its checkpoint for output. */
export function checkApart({ source, sink, checkpoint }: Pipeline): void {
  const output = sink.kind === 'files' ? sink.path : undefined;
  const places = Object.entries({ source: source.path, output, checkpoint });
  for (const [outerName, outer] of places) {
    for (const [innerName, inner] of places) {
      if (innerName === outerName || outer === undefined || inner === undefined) continue;
      if (showsIn(inner, outer)) {
        throw new TypeError(`a stream's ${innerName} cannot lie in its ${outerName}, ${outer}`);
      }
    }
  }
}

/** Whether a reader of `outer`, which may be a glob, could come upon the files of `inner`. */
function showsIn(inner: string, outer: string): boolean {
  const hostOf = (path: string): string => /^[\w+.-]+:\/\/([^/]*)/.exec(path)?.[1] ?? '';
  const [above, below] = [outer, inner].map(foldersOf);
  const matches = (name: string, at: number): boolean =>
    at < below.length && (name === below[at] || mayMatch(name, below[at]));
  const isOutOfSight = below.some((name, at) => name !== above[at] && isHidden(name));
  return hostOf(inner) === hostOf(outer) && above.every(matches) && !isOutOfSight;
}

function pathOf(engine: Engine, named: string | URL): string {
  const location = locationOf(named);
  if (location === '') throw new TypeError('expected the path of a folder, got ""');
  if (/^postgres/i.test(schemeOf(location) ?? '')) {
    throw new TypeError('a stream reads and writes folders, not Postgres');
  }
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
