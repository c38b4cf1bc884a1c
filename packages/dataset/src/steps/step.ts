import type { Batch } from '#encoder';
import { describeValue } from '#errors';
import { encodeLists } from '#formats';
import { untilAborted } from '../abort.js';
import { coreOfType, type RowType } from '../row-type.js';
import { groupsOf } from './groups.js';
import { decoded } from './rows.js';
import { userError } from './user-error.js';

export type UserFunction = (...args: never[]) => unknown;

/** Work that JavaScript does: in this process beside DuckDB, and on Spark's executors. */
export type Step = UserStep | { readonly kind: 'bind'; readonly output: RowType };

export interface UserStep {
  readonly kind: 'map' | 'flatMap' | 'filter' | 'mapBatches' | 'mapGroups';
  readonly run: UserFunction;
  readonly input: RowType;
  readonly output: RowType;
  /** For `mapGroups`: a struct of one field, which reads the last column. */
  readonly key?: RowType | undefined;
}

export function runStep(
  step: Step,
  batches: AsyncIterable<Batch>,
  signal?: AbortSignal,
): AsyncIterable<Batch> {
  const output = coreOfType(step.output);
  return encodeLists(
    step.kind === 'bind' ? decoded(batches, output) : resultsOf(step, batches, signal),
    output,
  );
}

async function* resultsOf(
  step: UserStep,
  batches: AsyncIterable<Batch>,
  signal: AbortSignal | undefined,
): AsyncGenerator<Iterable<unknown>> {
  const run = step.run as (...args: unknown[]) => unknown;
  const input = coreOfType(step.input);
  const inputs = step.key
    ? groupsOf(batches, input, coreOfType(step.key))
    : decoded(batches, input);
  function* withUserErrors(results: Iterable<unknown>): Generator {
    try {
      yield* results;
    } catch (thrown) {
      throw userError(step, thrown);
    }
  }
  for await (const values of inputs) {
    try {
      const isWhole = step.kind === 'mapBatches';
      yield withUserErrors(
        isWhole ? iterable(await untilAborted(run(values), signal)) : eachResult(step, values),
      );
    } catch (thrown) {
      throw userError(step, thrown);
    }
  }
}

/** One by one, so that a result is encoded before the function can change it again. */
function* eachResult({ kind, run }: UserStep, values: readonly unknown[]): Generator {
  const call = run as (...args: unknown[]) => unknown;
  for (const value of values) {
    const result = refusePromise(
      kind === 'mapGroups' ? call(...(value as unknown[])) : call(value),
    );
    if (kind === 'flatMap') yield* iterable(result);
    else if (kind !== 'filter') yield result;
    else if (result) yield value;
  }
}

export function refusePromise(result: unknown): unknown {
  if (!(result instanceof Promise)) return result;
  // It is not awaited, and must not end the process besides.
  result.catch(() => undefined);
  throw new TypeError('it returned a promise, which only the function of mapBatches may');
}

export function iterable(result: unknown): Iterable<unknown> {
  if (typeof result === 'object' && result !== null && Symbol.iterator in result) {
    return result as Iterable<unknown>;
  }
  throw new TypeError(`it must return an array or another iterable, not ${describeValue(result)}`);
}
