import { columnsOf, createBatch, withLayout } from '#encoder';
import type { Batch, EncoderCore } from '#encoder';
import { structColumn } from '#formats';
import { withSchema } from '../plan/physical.js';
import { fieldsOf } from '../row-type.js';
import { cellsOf } from './rows.js';

/** Those rows of a group that lie in one batch. */
export interface Run {
  /** With several fields, their values as a tuple. */
  readonly key: unknown;
  readonly values: unknown[];
  /** Whether it goes on with the group of the run before it. */
  readonly isContinued: boolean;
}

/** Cuts each batch into runs of rows that share their last columns, which are those of `keys`. */
export async function* runsOf(
  batches: AsyncIterable<Batch>,
  rows: EncoderCore<unknown>,
  keys: EncoderCore<unknown>,
): AsyncGenerator<Run[]> {
  const [boundRows, boundKeys] = [rows, keys].map((core) => core.bind(core.schema));
  const names = fieldsOf(keys.shape).map(({ key }) => key);
  const first = rows.schema.fields.length;
  let last: unknown[] | undefined;
  let firstRow = 0;
  for await (const batch of batches) {
    const { child } = withLayout(columnsOf(batch), 'struct');
    const readers = keys.schema.fields.map((_, at) => cellsOf(batch, first + at));
    const [values, records]: unknown[][] = [[], []];
    boundRows.readInto(values, withSchema(batch, rows.schema), firstRow);
    const keyColumns = structColumn(batch.length, (at) => child(first + at));
    boundKeys.readInto(records, createBatch(keys.schema, keyColumns), firstRow);
    firstRow += batch.length;

    const runs: Run[] = [];
    values.forEach((value, row) => {
      const isContinued = last?.every((cell, at) => isSameCell(cell, readers[at](row))) ?? false;
      if (!isContinued) last = readers.map((read) => read(row));
      if (!isContinued || row === 0) {
        const parts = names.map((name) => (records[row] as Record<string, unknown>)[name]);
        runs.push({ key: parts.length > 1 ? parts : parts[0], values: [], isContinued });
      }
      runs[runs.length - 1].values.push(value);
    });
    yield runs;
  }
}

function isSameCell(a: unknown, b: unknown): boolean {
  if (a instanceof Uint8Array && b instanceof Uint8Array) return Buffer.compare(a, b) === 0;
  return Object.is(a, b);
}

/** Takes runs in their order, and gives a result for each group that is complete. */
export interface GroupFold {
  add(runs: readonly Run[]): Iterable<unknown>;
  end(): Iterable<unknown>;
}

/** For `mapGroups`, which holds a whole group. */
export function gathering(call: (key: unknown, values: unknown[]) => unknown): GroupFold {
  return folding<unknown[]>(
    (first) => [first],
    (values, value) => (values.push(value), values),
    call,
  );
}

/** For `reduceGroups`, which holds one value. */
export function reducing(call: (a: unknown, b: unknown) => unknown): GroupFold {
  return folding<unknown>(
    (first) => first,
    call,
    (_, total) => total,
  );
}

function folding<State>(
  start: (first: unknown) => State,
  next: (state: State, value: unknown) => State,
  finish: (key: unknown, state: State) => unknown,
): GroupFold {
  let open: { key: unknown; state: State } | undefined;
  function* end(): Generator {
    if (open) yield finish(open.key, open.state);
    open = undefined;
  }
  function* add(runs: readonly Run[]): Generator {
    for (const { key, values, isContinued } of runs) {
      if (!isContinued) yield* end();
      for (const value of values) {
        if (open) open.state = next(open.state, value);
        else open = { key, state: start(value) };
      }
    }
  }
  return { add, end };
}
