import type { Batch } from '#encoder';
import { describeValue } from '#errors';
import { encodeLists } from '#formats';
import { untilAborted } from '../abort.js';
import { coreOfType, type RowType } from '../row-type.js';
import { frozen, type ExtraArgs } from './args.js';
import { gathering, reducing, runsOf } from './groups.js';
import { decoded } from './rows.js';
import { userError } from './user-error.js';

export type UserFunction = (...args: never[]) => unknown;

/** Work that JavaScript does: in this process beside DuckDB, and on Spark's executors. */
export type Step = UserStep | { readonly kind: 'bind'; readonly output: RowType };

export interface UserStep {
  readonly kind:
    'map' | 'flatMap' | 'filter' | 'mapBatches' | 'forEachBatch' | 'mapGroups' | 'reduceGroups';
  readonly run: UserFunction;
  readonly input: RowType;
  readonly output: RowType;
  readonly extraArgs: ExtraArgs;
  /** For a step over groups: a struct that reads the last columns. */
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

type Call = (...args: unknown[]) => unknown;

/** Each list is lazy, so that a result is encoded before the function can change it again. */
async function* resultsOf(
  step: UserStep,
  batches: AsyncIterable<Batch>,
  signal: AbortSignal | undefined,
): AsyncGenerator<Iterable<unknown>> {
  const { kind, key } = step;
  const [run, extra] = [step.run as Call, frozen(step.extraArgs)];
  const input = coreOfType(step.input);
  function* withUserErrors(results: Iterable<unknown>): Generator {
    try {
      yield* results;
    } catch (thrown) {
      throw userError(step, thrown);
    }
  }

  if (key) {
    const call: Call = (a, b) => refusePromise(run(a, b, ...extra));
    const groups = kind === 'mapGroups' ? gathering(call) : reducing(call);
    for await (const runs of runsOf(batches, input, coreOfType(key)))
      yield withUserErrors(groups.add(runs));
    yield withUserErrors(groups.end());
    return;
  }
  const call = extra.length > 0 ? (value: unknown) => run(value, extra[0]) : run;
  for await (const values of decoded(batches, input)) {
    try {
      if (kind === 'forEachBatch') await untilAborted(call(values), signal);
      else if (kind !== 'mapBatches') yield withUserErrors(eachResult(kind, call, values));
      else yield withUserErrors(iterable(await untilAborted(call(values), signal)));
    } catch (thrown) {
      throw userError(step, thrown);
    }
  }
}

function* eachResult(kind: UserStep['kind'], call: Call, values: readonly unknown[]): Generator {
  for (const value of values) {
    const result = refusePromise(call(value));
    if (kind === 'flatMap') yield* iterable(result);
    else if (kind !== 'filter') yield result;
    else if (result) yield value;
  }
}

export function refusePromise(result: unknown): unknown {
  if (!(result instanceof Promise)) return result;
  // It is not awaited, and must not end the process besides.
  result.catch(() => undefined);
  throw new TypeError(
    'it returned a promise, which only the function of mapBatches or forEachBatch may',
  );
}

export function iterable(result: unknown): Iterable<unknown> {
  if (typeof result === 'object' && result !== null && Symbol.iterator in result) {
    return result as Iterable<unknown>;
  }
  throw new TypeError(`it must return an array or another iterable, not ${describeValue(result)}`);
}
