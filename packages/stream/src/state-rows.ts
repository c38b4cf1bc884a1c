// States as rows of `{ key, state }`: what `readState` gives, and `initialState` takes.
import { conform, coreOfType, decoded, fieldsOf, inferredType } from '#dataset';
import type { Engine, Plan, RowType } from '#dataset';
import { isNullable, type Field, type Shape } from '#encoder';
import { ValueError, oneIssue, queryConflict } from '#errors';
import { parseSchema } from '#schema';
import { checkingState } from './errors.js';
import { keyCodec } from './keys.js';
import { upgradedVersions, type StoredManifest } from './manifest.js';
import type { StateStep } from './state-processor.js';
import { stateReader, type StoredState, type Version } from './versions.js';

export interface StateRow<K, S> {
  key: K;
  state: S;
}

function rowTypeOfStates(key: RowType, state: RowType): RowType {
  const parts = fieldsOf(key.shape).map(({ shape, optional }): Shape =>
    optional && !isNullable(shape) ? { kind: 'nullable', of: shape, empty: 'undefined' } : shape,
  );
  const fields: Field[] = [
    {
      key: 'key',
      shape: parts.length > 1 ? { kind: 'tuple', items: parts } : parts[0],
      optional: false,
    },
    { key: 'state', shape: state.shape, optional: false },
  ];
  return { name: `a key and its ${state.name}`, shape: { kind: 'struct', fields } };
}

/** Binds a Dataset's rows to a step's key and state. */
export function initialPlan(rows: Plan, { key, state }: StateStep): Plan {
  return conform(rows, rowTypeOfStates(key, state));
}

/** Each key's text and its state's bytes, from what `initialPlan` gave. */
export async function* initialStates(
  engine: Pick<Engine, 'run'>,
  plan: Plan,
  { key, state }: StateStep,
  signal: AbortSignal,
): AsyncGenerator<{ key: string; bytes: Uint8Array }[]> {
  const [keys, states] = [keyCodec(key), coreOfType(state)];
  const seen = new Set<string>();
  const entryOf = (row: StateRow<unknown, unknown>): { key: string; bytes: Uint8Array } => {
    const text = keys.write(row.key);
    if (seen.size < seen.add(text).size) return { key: text, bytes: states.toBytes(row.state) };
    const issues = oneIssue('invalid_value', `${text} comes twice`, ['key']);
    throw new ValueError('initialState cannot give a key two states', issues);
  };
  for await (const rows of decoded(
    engine.run(plan, signal),
    coreOfType(rowTypeOfStates(key, state)),
  ))
    yield (rows as StateRow<unknown, unknown>[]).map(entryOf);
}

/** It is sent to Spark's executors. */
export interface StateReading {
  readonly key: RowType;
  readonly state: RowType;
  readonly versions: readonly Version[];
  readonly output: RowType;
}

/** Binds a checkpoint's states to a type, as an upgrade would. The manifest has only the key's column type. */
export function stateReading(
  checkpoint: string,
  stored: StoredManifest | undefined,
  state: RowType,
): StateReading {
  const ddl = stored?.manifest.state?.key;
  if (ddl === undefined) {
    const message = stored
      ? 'its job has no stateful step'
      : 'there is no checkpoint of this engine there';
    throw queryConflict(
      `cannot read the state in ${checkpoint}`,
      message,
      "Name a stateful job's checkpoint.",
    );
  }
  const schema = parseSchema(`key ${ddl}`);
  const [{ type }] = schema.fields;
  const key = inferredType(type.kind === 'struct' ? type : schema);
  return {
    key,
    state,
    versions: upgradedVersions(state, stored),
    output: rowTypeOfStates(key, state),
  };
}

export function stateRowReader({
  key,
  state,
  versions,
}: StateReading): (text: string, stored: StoredState) => StateRow<unknown, unknown> {
  const [keys, read] = [keyCodec(key), stateReader(state, versions)];
  return (text, stored) =>
    checkingState(text, () => ({ key: keys.read(text), state: read(stored) }));
}
