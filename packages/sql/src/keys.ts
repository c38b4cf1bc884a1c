// The fields that `primaryKey`, `keys` and `update` name.
import type { EncoderCore } from '#encoder';
import { SchemaError, ValueError, describeValue, oneIssue, type Issue } from '#errors';
import { checkOptions, didYouMean } from '#schema';
import type { TextRows } from './connector.js';

/** A property of the type. One without properties has the names of its columns. */
export type FieldName<T> = (T extends unknown ? keyof T & string : never) | (string & {});

export interface CreateTableOptions<T> {
  readonly primaryKey?: readonly FieldName<T>[] | undefined;
  /** A table that is there stays, and must fit the type. */
  readonly ifNotExists?: boolean | undefined;
}

export interface UpsertOptions<T> {
  /** The fields of the table's primary key, or of a unique index. */
  readonly keys: readonly FieldName<T>[];
  /** What an old row takes from a new one. By default it is all the other fields. */
  readonly update?: readonly FieldName<T>[] | undefined;
}

/** Positions among a type's fields. */
export interface UpsertPlan {
  readonly keys: readonly number[];
  readonly updated: readonly number[];
}

export function primaryKeyOf<T>(core: EncoderCore<T>, options: CreateTableOptions<T>): number[] {
  checkOptions(options, { primaryKey: 'array', ifNotExists: 'boolean' });
  return positionsOf(core, 'primaryKey', options.primaryKey ?? []);
}

export function upsertPlanOf<T>(core: EncoderCore<T>, options: UpsertOptions<T>): UpsertPlan {
  const given = Object(options) as Partial<UpsertOptions<T>>;
  checkOptions(given, { keys: 'array', update: 'array' });
  if (!given.keys?.length) throw new TypeError("an upsert needs keys, as in { keys: ['id'] }");
  const keys = positionsOf(core, 'keys', given.keys);
  const named = given.update
    ? positionsOf(core, 'update', given.update)
    : core.target.fields.keys();
  return { keys, updated: [...named].filter((at) => !keys.includes(at)) };
}

function positionsOf<T>(core: EncoderCore<T>, option: string, names: readonly unknown[]): number[] {
  const labels = core.target.fields.map(({ label }) => String(label));
  const columns = core.schema.fields.map(({ name }) => name);
  const issues: Issue[] = [];
  const positions: number[] = [];
  for (const name of names) {
    if (typeof name !== 'string')
      throw new TypeError(`${option} must be a list of names, not one with ${describeValue(name)}`);
    const at = (labels.includes(name) ? labels : columns).indexOf(name);
    const message =
      at < 0 ? `there is no such field${didYouMean(name, labels)}` : 'it is named twice';
    if (at < 0 || positions.includes(at))
      issues.push({ code: at < 0 ? 'missing_column' : 'ambiguous_column', path: [name], message });
    positions.push(at);
  }
  if (issues.length > 0) throw new SchemaError(`${option} does not fit ${core.name}`, issues);
  return positions;
}

/**
 * Where to cut the rows so that no run has a key twice: the end of each run. A null key would match
 * no row, and so be inserted again by every load.
 */
export function distinctRuns<T>(
  rows: TextRows,
  keys: readonly number[],
  { name, target }: EncoderCore<T>,
  firstRow: number,
): number[] {
  const ends: number[] = [];
  const seen = new Set<string>();
  rows.forEach((cells, at) => {
    const missing = keys.find((key) => cells[key] === null);
    if (missing !== undefined) {
      const issues = oneIssue('null_value', 'a key must have a value', [
        target.fields[missing].label,
      ]);
      throw new ValueError(`row ${firstRow + at} of ${name} has no key`, issues, {
        row: firstRow + at,
      });
    }
    const key = keys.map((position) => cells[position]).join('\0');
    if (seen.has(key)) {
      ends.push(at);
      seen.clear();
    }
    seen.add(key);
  });
  return [...ends, rows.length];
}
