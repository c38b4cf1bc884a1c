import { connectorOf, locationOf, type RowType } from '#dataset';
import { describeValue } from '#errors';
import { millisOf } from './duration.js';
import type { PathRole, StreamEngine } from './engine.js';
import type { Pipeline } from './pipeline.js';

/** A call of `readStream` or `writeStream`, with its arguments still unchecked. */
export interface EndpointRequest {
  readonly engine: StreamEngine;
  readonly type: RowType;
  readonly target: unknown;
  readonly options: object;
}

export interface JobOptions {
  /**
   * `'availableNow'` reads what is there, and finishes. An interval, by default a second, says how
   * often to look for new input and timeouts.
   */
  readonly trigger?: 'availableNow' | (string & {}) | number | undefined;
}

export interface CheckpointedJobOptions extends JobOptions {
  /** A folder for the job's offsets and state. */
  readonly checkpoint: string | URL;
}

export type Destination = Pick<Pipeline, 'sink' | 'checkpoint' | 'trigger'>;

export const JOB_RULES = { checkpoint: 'any', trigger: 'any' } as const;

export function jobSettings(
  engine: StreamEngine,
  { checkpoint, trigger = 1000 }: JobOptions & { readonly checkpoint?: string | URL | undefined },
): Omit<Destination, 'sink'> {
  return {
    checkpoint: checkpoint === undefined ? undefined : pathOf(engine, checkpoint, 'checkpoint'),
    trigger:
      trigger === 'availableNow'
        ? 'availableNow'
        : millisOf(trigger, "a trigger other than 'availableNow'"),
  };
}

/** `sink` is for the error. */
export function checkpointedJob(
  engine: StreamEngine,
  sink: string,
  options: Parameters<typeof jobSettings>[1],
): Omit<Destination, 'sink'> {
  if (options.checkpoint !== undefined) return jobSettings(engine, options);
  throw new TypeError(`a stream to ${sink} needs a checkpoint: a folder for its offsets and state`);
}

/** Empty, unless the target is a text or a URL. */
export function urlOf(target: unknown): string {
  return typeof target === 'string' || target instanceof URL ? String(target) : '';
}

export function pathOf(engine: StreamEngine, named: unknown, role: PathRole): string {
  const location = locationOf(named as string | URL);
  if (location === '') throw new TypeError('expected the path of a folder, got ""');
  const connector = connectorOf(location);
  if (connector)
    throw new TypeError(`a stream's ${role} is a folder, and cannot be in ${connector.name}`);
  return engine.streamPath(location, role);
}

export function checkCount(name: string, count: number | undefined): void {
  if (count === undefined || (Number.isInteger(count) && count > 0 && count < 2 ** 31 - 1)) return;
  throw new TypeError(`${name} must be a whole number above 0, not ${describeValue(count)}`);
}
