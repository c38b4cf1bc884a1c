import type { EncoderCore } from '#encoder';
import { QueryError, oneIssue } from '#errors';
import type { TextRows } from '#sql';
import type { TableColumn } from '../catalog.js';
import type { PgClient } from '../connection.js';

/** Where rows go. */
export interface Destination {
  readonly client: PgClient;
  /** Quoted. */
  readonly table: string;
  readonly core: EncoderCore<unknown>;
  /** One for each field. */
  readonly columns: readonly TableColumn[];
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
  send(rows: Rows): Promise<void>;
  /** Ends any statement that is under way, which frees the connection. */
  flush(): Promise<void>;
}

export function sliceRows({ cells, defaults, firstRow }: Rows, start: number, end: number): Rows {
  return {
    cells: cells.slice(start, end),
    defaults: defaults.slice(start, end),
    firstRow: firstRow + start,
  };
}

/** The fields that some row gives. A generated column may not even be named. */
export function givenFields({ columns }: Destination, { defaults }: Rows): number[] {
  return [...columns.keys()].filter(
    (at) => defaults.length === 0 || defaults.some((row) => !row[at]),
  );
}

/** What pg's error has of the server's fields. */
export interface ServerError {
  readonly code?: string;
  readonly where?: string;
  readonly column?: string;
}

export function serverErrorOf(error: unknown): ServerError {
  return error instanceof QueryError ? (Object(error.cause) as ServerError) : {};
}

/** The server's refusal again, with the row and any field that it is about. */
export function refusalAt(
  { core, table }: Destination,
  { issues: [{ message }], message: whole, cause }: QueryError,
  row: number,
  field: number,
): QueryError {
  const path = field < 0 ? [] : [core.target.fields[field].label];
  const remedies = whole
    .slice(whole.indexOf(message) + message.length)
    .split('\n')
    .slice(1);
  const summary = `Postgres refused row ${row} for ${table}`;
  return Object.assign(
    new QueryError(summary, oneIssue('query', message, path), { remedies, cause }),
    { row },
  );
}
