import type { EncoderCore } from '#encoder';
import { QueryError, oneIssue } from '#errors';
import type { TableColumn, TextRows } from '../connector.js';

/** Where rows go. */
export interface Destination<Connection = unknown, Column extends TableColumn = TableColumn> {
  /** As errors spell it. */
  readonly database: string;
  readonly connection: Connection;
  /** Quoted. */
  readonly table: string;
  readonly core: EncoderCore<unknown>;
  /** One for each field. */
  readonly columns: readonly Column[];
}

/** As many as one statement can take. */
export interface Rows {
  readonly cells: TextRows;
  /** For each row, whether each field is left to its column's default. Empty, if none can be. */
  readonly defaults: readonly (readonly boolean[])[];
  /** The index of the first in its source. */
  readonly firstRow: number;
}

/** Sends the rows of one load, in order. */
export interface RowSender {
  /** Runs before the first row. */
  check?(): Promise<void>;
  send(rows: Rows): Promise<void>;
  /** Ends any statement that is under way, which frees the connection. */
  flush?(): Promise<void>;
}

export function sliceRows({ cells, defaults, firstRow }: Rows, start: number, end: number): Rows {
  return {
    cells: cells.slice(start, end),
    defaults: defaults.slice(start, end),
    firstRow: firstRow + start,
  };
}

/** `ends` has the index after each run. */
export function splitRows(rows: Rows, ends: readonly number[]): Rows[] {
  return ends.map((end, at) => sliceRows(rows, at === 0 ? 0 : ends[at - 1], end));
}

/** The fields that some row gives. A generated column may not even be named. */
export function givenFields({ columns }: Destination, { defaults }: Rows): number[] {
  return [...columns.keys()].filter(
    (at) => defaults.length === 0 || defaults.some((row) => !row[at]),
  );
}

/** The first row that gives a field as null, or -1. */
export function rowWithNull({ cells, defaults }: Rows, field: number): number {
  return cells.findIndex((row, at) => row[field] === null && !defaults.at(at)?.[field]);
}

/** The server's refusal again, with the row and any field that it is about. */
export function refusalAt(
  { database, core, table }: Destination,
  { issues: [{ message }], message: whole, cause }: QueryError,
  row: number,
  field: number,
): QueryError {
  const path = field < 0 ? [] : [core.target.fields[field].label];
  const remedies = whole
    .slice(whole.indexOf(message) + message.length)
    .split('\n')
    .slice(1);
  const summary = `${database} refused row ${row} for ${table}`;
  return Object.assign(
    new QueryError(summary, oneIssue('query', message, path), { remedies, cause }),
    { row },
  );
}
