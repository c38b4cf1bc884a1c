// The fields that `primaryKey`, `keys` and `update` name.
import type { EncoderCore } from '#encoder';
import {
  SchemaError,
  ValueError,
  describeValue,
  oneIssue,
  type Issue,
  type QueryError,
} from '#errors';
import { checkOptions, didYouMean } from '#schema';
import { clientFailure } from '../client.js';
import type { Destination, Rows } from './rows.js';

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

export function checkKeys({ core }: Destination, rows: Rows, keys: readonly number[]): void {
  rows.cells.forEach((cells, at) => {
    const missing = keys.find((key) => cells[key] === null);
    if (missing !== undefined) throw noKey(core, missing, rows.firstRow + at);
  });
}

/** A null key would match no row, and so be inserted again by every load. */
export function noKey(core: EncoderCore<unknown>, field: number, row?: number): ValueError {
  const issues = oneIssue('null_value', 'a key must have a value', [
    core.target.fields[field].label,
  ]);
  const which = row === undefined ? 'a row' : `row ${row}`;
  return new ValueError(`${which} of ${core.name} has no key`, issues, { row });
}

export function noUniqueIndex(
  { database, table, columns }: Pick<Destination, 'database' | 'table' | 'columns'>,
  keys: readonly number[],
  cause?: unknown,
): QueryError {
  const names = keys.map((key) => columns[key].name).join(', ');
  const message = `${table} has no primary key or unique index on exactly ${names}`;
  return clientFailure(database, message, 'Add one, as createTable does with primaryKey.', cause);
}
