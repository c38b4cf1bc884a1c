import { checkFunction, untilAborted, userError } from '#dataset';
import { checkOptions } from '#schema';
import { JOB_RULES, checkpointedJob } from '../../options.js';
import type { CheckpointedJobOptions, Destination, EndpointRequest } from '../../options.js';
import { spooled, type SpooledSink } from '../../spool.js';

export interface FunctionSinkOptions<T> extends CheckpointedJobOptions {
  /**
   * Called in this process for each batch that has rows, and awaited. After a crash or a failure, the
   * last batch may come again, with the same number and the same rows.
   */
  readonly forEachBatch: (rows: T[], batchId: number) => unknown;
}

export interface FunctionSink extends SpooledSink {
  readonly kind: 'forEachBatch';
}

export function toFunction({ engine, type, target }: EndpointRequest): Destination | undefined {
  if (!('forEachBatch' in Object(target))) return undefined;
  const options = target as FunctionSinkOptions<unknown>;
  checkOptions(options, { ...JOB_RULES, forEachBatch: 'any' });
  const { forEachBatch: run } = options;
  checkFunction(run);
  const sink: FunctionSink = spooled({
    kind: 'forEachBatch',
    guarantee: 'atLeastOnce',
    type,
    connect: (_, signal) =>
      Promise.resolve({
        async receive(batch, lists) {
          const all: (readonly unknown[])[] = [];
          for await (const values of lists) all.push(values);
          try {
            // The function may itself be waiting for `stop`.
            await untilAborted(run(all.flat(), batch), signal);
          } catch (thrown) {
            throw userError({ kind: 'forEachBatch', run }, thrown);
          }
        },
      }),
  } as const);
  return { sink, ...checkpointedJob(engine, 'a function', options) };
}
