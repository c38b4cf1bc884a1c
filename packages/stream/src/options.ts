import { connectorOf, locationOf, type RowType } from '#dataset';
import { describeValue } from '#errors';
import { millisOf } from './duration.js';
import type { StreamEngine } from './engine.js';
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
   * `'availableNow'` reads the files that are there, and finishes. An interval, by default a second,
   * says how often to look for new files and timeouts.
   */
  readonly trigger?: 'availableNow' | (string & {}) | number | undefined;
}

export type Destination = Pick<Pipeline, 'sink' | 'checkpoint' | 'trigger'>;

export const JOB_RULES = { checkpoint: 'any', trigger: 'any' } as const;

export function jobSettings(
  engine: StreamEngine,
  { checkpoint, trigger = 1000 }: JobOptions & { readonly checkpoint?: string | URL | undefined },
): Omit<Destination, 'sink'> {
  return {
    checkpoint: checkpoint === undefined ? undefined : pathOf(engine, checkpoint),
    trigger:
      trigger === 'availableNow'
        ? 'availableNow'
        : millisOf(trigger, "a trigger other than 'availableNow'"),
  };
}

export function pathOf(engine: StreamEngine, named: unknown): string {
  const location = locationOf(named as string | URL);
  if (location === '') throw new TypeError('expected the path of a folder, got ""');
  const connector = connectorOf(location);
  if (connector) throw new TypeError(`a stream reads and writes folders, not ${connector.name}`);
  return engine.streamPath(location);
}

export function checkCount(name: string, count: number | undefined): void {
  if (count === undefined || (Number.isInteger(count) && count > 0 && count < 2 ** 31 - 1)) return;
  throw new TypeError(`${name} must be a whole number above 0, not ${describeValue(count)}`);
}
