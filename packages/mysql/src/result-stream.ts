// A result, as it arrives. mysql2 has no cursors, so the connection is busy until the last row.
import type { EventEmitter } from 'node:events';
import { Readable } from 'node:stream';
import { clientFailure, committing } from '#sql';
import { NAME, prepare, queryError, textOf } from './connection.js';
import type { Cell, Connection, Field, Parameter, Result } from './connection.js';
import { FOR_QUERIES, withSettings } from './settings.js';
import { Transaction } from './transaction.js';

/** A batch ends at whichever of these comes first. */
const BATCH_ROWS = 5000;
const BATCH_CHARACTERS = 2 ** 23;

/**
 * The last batch may have no rows. If another statement needs the connection, the rest is read into
 * memory, since the reader may be waiting for that statement. If the reader leaves, the rest of a
 * shared connection's rows are dropped, and any other connection is closed.
 */
export async function* fetchText(
  connection: Connection,
  sql: string,
  values: readonly Parameter[],
  isShared = false,
): AsyncIterable<Result> {
  let mayPause = true;
  const batches = new Readable({ objectMode: true, highWaterMark: 1, read: resume });
  let isPaused = false;
  function resume(): void {
    if (!isPaused) return;
    isPaused = false;
    connection.resume();
  }
  const readToEnd = (): void => {
    mayPause = false;
    resume();
  };
  const onBatch = (batch: Result): void => {
    if (batches.destroyed || batches.push(batch) || !mayPause) return;
    isPaused = true;
    connection.pause();
  };

  let isReading = true as boolean;
  const reading = withSettings(connection, FOR_QUERIES, async (wanted) => {
    void wanted.then(readToEnd);
    const beginning = Transaction.begin(
      connection,
      { what: 'the statement', isPooled: !isShared },
      true,
    );
    return committing(beginning, async () => {
      const last = await readBatches(connection, sql, values, onBatch).finally(readToEnd);
      isReading = false;
      // A WITH may lead to a DELETE.
      if (last.fields.length === 0) throw notARead();
      return last;
    });
  }).then(
    (last) => void (batches.push(last), batches.push(null)),
    (error: unknown) => void ((isReading = false), batches.destroy(error as Error)),
  );
  try {
    yield* batches;
  } finally {
    if (isReading && !isShared) connection.stream.destroy();
    readToEnd();
    await reading;
  }
}

export function notARead(): Error {
  return clientFailure(NAME, 'queryBatches takes only a SELECT', 'Run any other with query.');
}

/** Gives what is left after the last full batch. */
async function readBatches(
  connection: Connection,
  sql: string,
  values: readonly Parameter[],
  onBatch: (batch: Result) => void,
): Promise<Result> {
  let fields: readonly Field[] = [];
  let rows: (string | null)[][] = [];
  let characters = 0;
  const onRow = (cells: Cell[] | object): void => {
    if (!Array.isArray(cells)) return;
    const row = cells.map(textOf);
    for (const cell of row) characters += cell?.length ?? 0;
    if (rows.push(row) < BATCH_ROWS && characters < BATCH_CHARACTERS) return;
    const batch = { fields, rows };
    [rows, characters] = [[], 0];
    onBatch(batch);
  };

  const statement = prepare(connection, sql, values);
  let fail: (cause: unknown) => void = () => undefined;
  try {
    await new Promise((resolve, reject) => {
      fail = (cause) => reject(queryError(cause));
      // Without a callback, a broken connection tells only its own listeners.
      connection.on('error', fail);
      (statement.execute() as EventEmitter)
        .on('fields', (given?: Field[]) => (fields = given ?? []))
        .on('result', onRow)
        .on('error', fail)
        .on('end', resolve);
    });
    return { fields, rows };
  } finally {
    statement.close();
    connection.off('error', fail);
  }
}
