import { clientFailure, nameParts, noUniqueIndex } from '#sql';
import type { Destination, SqlSession, TableColumn, TableName } from '#sql';
import { parseType, type MysqlType } from './column-type.js';
import { NAME, execute, ownRows, type Connection } from './connection.js';
import { quoteTable, textLiteral } from './table.js';

/** The driver's connection, or Spark's. */
export type Catalog = Pick<SqlSession, 'rows'>;

export function catalogOf(connection: Connection): Catalog {
  return { rows: (statement) => ownRows(execute(connection, statement)) };
}

export interface MysqlColumn extends TableColumn<MysqlType> {
  /** The server would store the next number or the time in place of a null. */
  readonly replacesNull: boolean;
  /** DEFAULT may give it 0, where leaving it out gives the next number. */
  readonly mayAutoIncrement: boolean;
}

export interface TableFacts {
  readonly isMariaDb: boolean;
  /** A temporary table is not known. */
  readonly exists: boolean;
  readonly isView: boolean;
  /** The engine, if it is one that cannot roll back. */
  readonly nonTransactionalEngine: string | undefined;
}

/** SQL that finds a table in `information_schema`, by the columns with its schema and its name. */
function isNamed(table: TableName, schemaColumn: string, nameColumn: string): string {
  const [name, schema = 'DATABASE()'] = nameParts(table).map(textLiteral).reverse();
  return `${schemaColumn} = ${schema} AND ${nameColumn} = ${name}`;
}

export async function factsOf(catalog: Catalog, table: TableName): Promise<TableFacts> {
  const found = `FROM information_schema.tables WHERE ${isNamed(table, 'table_schema', 'table_name')}`;
  const [[version, kind, nonTransactionalEngine]] = await catalog.rows(
    `SELECT VERSION() AS version, (SELECT table_type ${found}) AS kind,
      (SELECT engine FROM information_schema.engines
        WHERE transactions = 'NO' AND engine = (SELECT engine ${found})) AS other_engine`,
  );
  return {
    isMariaDb: String(version).includes('MariaDB'),
    exists: kind !== null,
    isView: kind === 'VIEW',
    nonTransactionalEngine: nonTransactionalEngine ?? undefined,
  };
}

/** SHOW knows temporary tables, and serves an account that may only insert. */
export async function columnsOfTable(
  catalog: Catalog,
  table: TableName,
  { isMariaDb = false, isView = false }: Partial<TableFacts> = {},
): Promise<MysqlColumn[]> {
  const rows = await catalog.rows(`SHOW FULL COLUMNS FROM ${quoteTable(table)}`);
  return rows.map(([name, text, collation, takesNull, , byDefault, extra]) => {
    const type = { ...parseType(String(text)), collation: collation ?? undefined, isMariaDb };
    const isCounter = /auto_increment/i.test(String(extra));
    return {
      name: String(name),
      type,
      // A view's column may have its table's default.
      hasDefault: byDefault !== null || isCounter || /generated/i.test(String(extra)) || isView,
      replacesNull: takesNull === 'NO' && (isCounter || isView || type.name === 'timestamp'),
      mayAutoIncrement: isCounter || isView,
    };
  });
}

/** The columns of a table that can take all of a write or none. */
export async function columnsToWrite(catalog: Catalog, table: TableName): Promise<MysqlColumn[]> {
  const facts = await factsOf(catalog, table);
  if (facts.nonTransactionalEngine === undefined) return columnsOfTable(catalog, table, facts);
  const quoted = quoteTable(table);
  throw clientFailure(
    NAME,
    `${quoted} uses ${facts.nonTransactionalEngine}, which could not undo a write that fails`,
    `Give it transactions: ALTER TABLE ${quoted} ENGINE = InnoDB.`,
  );
}

/** ON DUPLICATE KEY names no index, and without one would insert every row again. */
export async function checkUniqueIndex(
  catalog: Catalog,
  to: Pick<Destination, 'database' | 'table' | 'columns'>,
  keys: readonly number[],
): Promise<void> {
  const indexes = new Map<string | null, (string | null)[]>();
  for (const [, isPlain, index, , column] of await catalog.rows(`SHOW INDEX FROM ${to.table}`))
    if (Number(isPlain) === 0) indexes.set(index, [...(indexes.get(index) ?? []), column]);
  const isOnKeys = (columns: (string | null)[]): boolean =>
    columns.length === keys.length && keys.every((at) => columns.includes(to.columns[at].name));
  if (![...indexes.values()].some(isOnKeys)) throw noUniqueIndex(to, keys);
}

/** The name of a table with a foreign key to this one, if there is any but itself. */
export async function referrerOf(catalog: Catalog, table: TableName): Promise<string | undefined> {
  const rows = await catalog.rows(
    `SELECT table_name AS referrer FROM information_schema.referential_constraints
      WHERE ${isNamed(table, 'unique_constraint_schema', 'referenced_table_name')}
        AND NOT (${isNamed(table, 'constraint_schema', 'table_name')})`,
  );
  return rows.at(0)?.[0] ?? undefined;
}
