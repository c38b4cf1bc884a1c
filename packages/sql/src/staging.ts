// A Dataset's rows wait in a table beside their own, until one transaction moves them all.
import type { EncoderCore } from '#encoder';
import { ValueError, describeValue, oneIssue } from '#errors';
import { encodeValues } from '#formats';
import type { SqlSession, TableColumn, TableWrite, TypeMapping } from './connector.js';
import { noKey } from './load/keys.js';
import type { RowSender } from './load/rows.js';
import type { TableName } from './table.js';
import { encodeRows } from './values/encode.js';

type Reader = Pick<SqlSession, 'rows'>;

/** The staging table's column for a field. */
export function stagedColumn(field: number): string {
  return `c${field}`;
}

/** Spark's tasks commit one by one. One that is run again adds its rows again, as another attempt. */
export const ATTEMPT_COLUMNS = ["attempt varchar(36) DEFAULT '-'", 'task int DEFAULT 0'];

/** What follows FROM to give each row once. It ends in a condition. */
export function stagedRows(staging: string): string {
  return `${staging} WHERE attempt IN (SELECT min(attempt) FROM ${staging} GROUP BY task)`;
}

/** A name in the same schema. */
export function beside(table: TableName, name: string): TableName {
  return typeof table === 'string' ? name : [table[0], name];
}

/** Fills a staging table from this process. */
export async function stageValues<Type>(
  mapping: TypeMapping<Type>,
  types: readonly Type[],
  values: AsyncIterable<unknown>,
  core: EncoderCore<unknown>,
  sender: RowSender,
): Promise<void> {
  let firstRow = 0;
  for await (const batch of encodeValues(values, core)) {
    try {
      for (const cells of encodeRows(mapping, types, batch, core, firstRow)) {
        await sender.send({ cells, defaults: [], firstRow });
        firstRow += cells.length;
      }
    } finally {
      await sender.flush?.();
    }
  }
}

/**
 * A Dataset's rows have no order, so of two with one key, neither is the later. `keySql` gives a key
 * that compares as its column does.
 */
export async function checkStagedKeys(
  session: Reader,
  { core, upsert }: TableWrite,
  staging: string,
  keySql: (field: number) => string = stagedColumn,
): Promise<void> {
  if (!upsert) return;
  const { keys } = upsert;
  const terms = keys.map((field, at) => `${keySql(field)} AS k${at}`);
  const names = keys.map((_, at) => `k${at}`);
  const tests = ['count(*) > 1', ...names.map((name) => `${name} IS NULL`)];
  const found = await session.rows(
    `SELECT ${names.join()} FROM (SELECT ${terms.join()} FROM ${stagedRows(staging)}) AS staged
      GROUP BY ${names.join()} HAVING ${tests.join(' OR ')} LIMIT 1`,
  );
  if (found.length === 0) return;
  const [key] = found;
  if (key.includes(null)) throw noKey(core, keys[key.indexOf(null)]);
  const message = `several rows have the key ${key.map((one) => describeValue(one)).join(', ')}`;
  const issues = oneIssue('invalid_value', message, [core.target.fields[keys[0]].label]);
  const remedies = ['A Dataset has no order, so say which row to keep, with distinctBy.'];
  throw new ValueError(`these rows of ${core.name} cannot be upserted`, issues, { remedies });
}

/** Staged rows that give the same fields. */
export interface Transfer {
  readonly given: readonly number[];
  /** What follows FROM. */
  readonly rows: string;
}

/**
 * An absent field gets its column's default, as in `insert`. A SELECT cannot say DEFAULT, so rows
 * that lack the same fields need a statement that leaves those columns out.
 */
export async function transfersOf(
  session: Reader,
  { optional }: TableWrite,
  staging: string,
  columns: readonly TableColumn[],
): Promise<Transfer[]> {
  const [fields, staged] = [[...columns.keys()], stagedRows(staging)];
  const tested = optional.filter((at) => columns[at].hasDefault);
  if (tested.length === 0) return [{ given: fields, rows: staged }];
  const marks = tested.map((at) => `CASE WHEN ${stagedColumn(at)} IS NULL THEN '-' ELSE '+' END`);
  const pattern = `concat(${marks.join()})`;
  const patterns = await session.rows(`SELECT DISTINCT ${pattern} AS marks FROM ${staged}`);
  return patterns.map(([found]) => ({
    given: fields.filter((at) => found?.[tested.indexOf(at)] !== '-'),
    rows: `${staged} AND ${pattern} = '${found ?? ''}'`,
  }));
}
