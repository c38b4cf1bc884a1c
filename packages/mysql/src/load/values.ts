// Rows as the parameters of an INSERT.
import { queryFailure, type QueryError } from '#errors';
import { givenFields, refusalAt, rowWithNull, splitRows } from '#sql';
import type { Connections, Destination, Rows } from '#sql';
import { catalogOf, columnsToWrite, type MysqlColumn } from '../catalog.js';
import { NAME, execute, lease, queryError, serverErrorOf, warningsOf } from '../connection.js';
import type { Connection, MysqlClient, Parameter, Status } from '../connection.js';
import { FOR_LOADS, withSettings } from '../settings.js';
import { quoteName, quoteTable } from '../table.js';
import { Transaction } from '../transaction.js';
import { valueSql } from '../values/encoder.js';
import { MYSQL_TYPES } from '../values/types.js';

export type MysqlDestination = Destination<Connection, MysqlColumn>;

export const MYSQL_CONNECTIONS: Connections<MysqlClient, Connection, MysqlColumn> = {
  name: NAME,
  quoteTable,
  types: MYSQL_TYPES,
  lease,
  withLock: (connection, task) => withSettings(connection, FOR_LOADS, task),
  begin: (connection, options) => Transaction.begin(connection, options),
  columnsOf: (connection, table) => columnsToWrite(catalogOf(connection), table),
};

const NULL_REFUSED = 1048;

/** The warnings that say that a value was cut, rounded or replaced. */
const CHANGED_VALUE = [1264, 1265, 1292, 1300, 1301, 1366, 1406];

/** What follows the values, given the fields that the statement names. */
export interface Clause {
  /** One statement's rows must all give such a field, or all leave it out. */
  readonly dependsOn: readonly number[];
  sql(given: readonly number[]): string;
}

export async function insertValues(
  to: MysqlDestination,
  rows: Rows,
  clause?: Clause,
): Promise<void> {
  const fields = [...to.columns.keys()];
  for (const field of fields.filter((at) => to.columns[at].replacesNull)) {
    const row = rowWithNull(rows, field);
    if (row >= 0) throw refusalAt(to, nullReplaced(to.columns[field]), rows.firstRow + row, field);
  }
  const uniform = fields.filter(
    (at) => to.columns[at].mayAutoIncrement || clause?.dependsOn.includes(at),
  );
  const { defaults, cells } = rows;
  const starts = [...defaults.keys()].filter(
    (row) => row > 0 && uniform.some((at) => defaults[row][at] !== defaults[row - 1][at]),
  );
  for (const run of splitRows(rows, [...starts, cells.length])) await insertRun(to, run, clause);
}

export function nullReplaced({ name }: MysqlColumn): QueryError {
  const remedies = ["To get the column's default, declare the field optional and leave it out."];
  return queryFailure(`the ${NAME} query failed`, `${name} cannot be null`, { remedies });
}

async function insertRun(to: MysqlDestination, rows: Rows, clause?: Clause): Promise<void> {
  const given = givenFields(to, rows);
  const markers = to.columns.map(({ type }) => valueSql(type, '?'));
  const parameters: Parameter[] = [];
  const tuples = rows.cells.map((cells, row) => {
    const terms = given.map((at) => {
      if (rows.defaults.at(row)?.[at]) return 'DEFAULT';
      parameters.push(cells[at]);
      return markers[at];
    });
    return `(${terms.join()})`;
  });
  const names = given.map((at) => quoteName(to.columns[at].name));
  const sql = `INSERT INTO ${to.table} (${names.join()}) VALUES ${tuples.join()} ${clause?.sql(given) ?? ''}`;
  try {
    const [status] = await execute(to.connection, sql, parameters);
    const warnings = await warningsOf(to.connection, status as Status);
    const change = warnings.find(({ errno = 0 }) => CHANGED_VALUE.includes(errno));
    if (change) throw queryError(change);
  } catch (error) {
    throw located(to, rows, error as QueryError);
  }
}

/** A message ends ``for column 'id' at row 3``, or in MariaDB ``for column `db`.`t`.`id` at row 3``. */
function located(to: MysqlDestination, rows: Rows, error: QueryError): QueryError {
  const { errno, message = '' } = serverErrorOf(error);
  const fieldWhere = (test: (name: string) => boolean): number =>
    to.columns.findIndex(({ name }) => test(name));
  const [, before = '', number] = /^(.*) at row (\d+)$/s.exec(message) ?? [];
  const field =
    errno === NULL_REFUSED
      ? fieldWhere((name) => message === `Column '${name}' cannot be null`)
      : fieldWhere((name) => before.endsWith(`'${name}'`) || before.endsWith(`.\`${name}\``));
  const row = errno === NULL_REFUSED ? rowWithNull(rows, field) : Number(number) - 1;
  return field >= 0 && row >= 0 ? refusalAt(to, error, rows.firstRow + row, field) : error;
}
