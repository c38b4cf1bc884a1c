import { uniqueName } from '#sql';
import {
  clientFailure,
  run,
  runOwn,
  sqlStateOf,
  type PgClient,
  type Result,
} from './connection.js';
import { valuesFor, type QueryParameter } from './query-parameters.js';
import { SHOW_SETTINGS, withExactText } from './settings.js';
import { Transaction, USE_A_POOL, warnOfLoss } from './transaction.js';
import { withLock } from './connection-lock.js';

const NO_SUCH_CURSOR = '34000';

/** A batch ends at whichever of these comes first. */
const BATCH_ROWS = 5000;
const BATCH_CHARACTERS = 2 ** 23;

/** A row's size is known only once it is here, so fetches start small and grow to a limit. */
const FETCH_ROWS = { first: 8, growth: 8, most: 1000 };

/**
 * The rows of a cursor on one connection. The last result may have none. `isShared` says that the
 * loop's body can reach the connection.
 */
export async function* fetchText(
  client: PgClient,
  sql: string,
  params: readonly QueryParameter[],
  isShared = false,
): AsyncIterable<Result> {
  const cursor = new Cursor(client);
  const what = 'the queryBatches loop';
  const transaction = await withLock(client, () => Transaction.begin(client, { what, isShared }));
  const unwatch = isShared ? transaction.watchForEnd() : undefined;
  const step = <R>(task: () => Promise<R>): Promise<R> =>
    withLock(client, () => transaction.orRollback(task));
  // What the loop's body did on the same connection is kept, even if the loop is left early.
  const finish = (): Promise<void> =>
    step(async () => {
      if (!(await transaction.isOpen())) return;
      await cursor.close();
      await transaction.leave();
    });

  let isLeftEarly = false;
  try {
    await step(() => cursor.declare(sql, params));
    while (!cursor.isDone) {
      const batch = await step(async () => {
        const isOpen = await transaction.isOpen();
        // After a COMMIT the cursor may still be there.
        return cursor.nextBatch().catch((error: unknown) => {
          if (isOpen || sqlStateOf(error) !== NO_SUCH_CURSOR) throw error;
          const message = `a COMMIT was sent on this connection, which ended ${what} before its last row`;
          throw clientFailure(message, USE_A_POOL, error);
        });
      });
      isLeftEarly = true;
      yield batch;
      isLeftEarly = false;
    }
    await finish();
  } finally {
    unwatch?.();
    if (isLeftEarly) {
      await finish().catch((error: unknown) => {
        // If the body has thrown, `for await` drops this error for that one.
        if (isShared) warnOfLoss(error);
        throw error;
      });
    }
  }
}

class Cursor {
  readonly #client: PgClient;
  readonly #name = uniqueName();
  #fetchRows = FETCH_ROWS.first;
  isDone = false;

  constructor(client: PgClient) {
    this.#client = client;
  }

  async declare(sql: string, params: readonly QueryParameter[]): Promise<void> {
    const values = await valuesFor(this.#client, sql, params);
    await run(this.#client, `DECLARE ${this.#name} NO SCROLL CURSOR FOR ${sql}`, values);
  }

  async nextBatch(): Promise<Result> {
    const shown = await runOwn(this.#client, SHOW_SETTINGS);
    return withExactText(this.#client, shown.rows, async () => {
      const rows: Result['rows'][number][] = [];
      for (let characters = 0; ;) {
        const count = Math.min(this.#fetchRows, BATCH_ROWS - rows.length);
        const result = await run(this.#client, `FETCH ${count} FROM ${this.#name}`);
        let largest = 1;
        for (const row of result.rows) {
          const size = row.reduce((sum, cell) => sum + (cell?.length ?? 0), 0);
          characters += size;
          largest = Math.max(largest, size);
          rows.push(row);
        }
        const fitting = Math.ceil(BATCH_CHARACTERS / 2 / largest);
        this.#fetchRows = Math.min(fitting, this.#fetchRows * FETCH_ROWS.growth, FETCH_ROWS.most);
        this.isDone = result.rows.length < count;
        if (this.isDone || rows.length === BATCH_ROWS || characters >= BATCH_CHARACTERS)
          return { ...result, rows };
      }
    });
  }

  async close(): Promise<void> {
    await runOwn(this.#client, `CLOSE ${this.#name}`);
  }
}
