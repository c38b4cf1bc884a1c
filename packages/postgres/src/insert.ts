import { Fault, columnsOf, coreOf, errorOf, withLayout } from '#encoder';
import type { Batch, Encoder, EncoderCore, Uninferred } from '#encoder';
import { SchemaError, UnknownOutcome, type Issue } from '#errors';
import { BATCHING, encodeValues, type Values } from '#formats';
import { closestName, fieldsOfColumns } from '#schema';
import { absenceOf } from './absent.js';
import { columnsOfTable, type PgType } from './catalog.js';
import { isPool, refusal, run, withConnection, type PgClient } from './connection.js';
import { mismatch, parameterWriter } from './insert-parameters.js';
import { quoteIdentifier, quoteTable, type TableName } from './table.js';
import { Transaction, inTransaction } from './transaction.js';
import { inTurn } from './turns.js';

/** The protocol counts parameters in 16 bits, and a message must stay far below 1 GiB. */
const MOST_PARAMETERS = 30_000;
const MOST_CHARACTERS = 2 ** 24;

interface Destination {
  readonly name: string;
  readonly type: PgType;
}

/** Connections on which a second insert would be undone along with the first. */
const streaming = new WeakSet<PgClient>();

/** Inserts all of the values, or none. Inside the caller's transaction, it is a part of that. */
export async function insert<T>(
  client: PgClient,
  table: TableName,
  values: Values<Uninferred<T>>,
  encoder: Encoder<T>,
): Promise<void> {
  const core = coreOf(encoder);
  const name = quoteTable(table);
  const absentIn = absenceOf(core.shape);
  const absences: boolean[][] = [];
  const onValue = absentIn && ((value: T): number => absences.push(absentIn(value)));
  const source = { batches: encodeValues<T>(values, core, { ...BATCHING, onValue }), absences };
  const what = `the write to ${name}`;
  await withConnection(client, async (one) => {
    if (streaming.has(one)) {
      throw refusal(
        'an insert from an async iterable is under way on this connection',
        'Await it first, or use a Pool.',
      );
    }
    if (Symbol.iterator in values) {
      const write = (): Promise<void> => insertRows(one, name, source, core, (task) => task());
      return inTurn(one, () => inTransaction(one, write, { what }));
    }

    // The source may query this connection, so the turn is given up while it runs.
    streaming.add(one);
    try {
      const isShared = !isPool(client);
      const transaction = await inTurn(one, () => Transaction.begin(one, { what, isShared }));
      const step: Step = (task) =>
        inTurn(one, () =>
          transaction.orRollback(async () => {
            await transaction.checkOpen();
            return task();
          }),
        );
      await insertRows(one, name, source, core, step).catch(async (error: unknown) => {
        // This throws instead if the source has committed a part.
        await step(() => transaction.rollback()).catch((other: unknown) => {
          if (other instanceof UnknownOutcome) throw other;
        });
        throw error;
      });
      await step(() => transaction.commit());
    } finally {
      streaming.delete(one);
    }
  });
}

interface Source {
  readonly batches: AsyncIterable<Batch>;
  /** For each row that is encoded and not yet sent, which fields it lacks. */
  readonly absences: boolean[][];
}

/** Runs one of an insert's statements. */
type Step = <R>(task: () => Promise<R>) => Promise<R>;

async function insertRows<T>(
  client: PgClient,
  table: string,
  { batches, absences }: Source,
  core: EncoderCore<T>,
  step: Step,
): Promise<void> {
  const columns = await step(() => destinations(client, table, core));
  let firstRow = 0;
  for await (const batch of batches) {
    const absent = absences.splice(0, batch.length);
    let row = 0;
    for (const rows of parameterRows(batch, core, columns, firstRow)) {
      const parameters: (string | null)[] = [];
      const tuples = rows.map((cells) => {
        const isAbsent = absent.at(row++);
        return cells.map((cell, at) => (isAbsent?.[at] ? 'DEFAULT' : `$${parameters.push(cell)}`));
      });
      await step(() => run(client, insertSql(table, columns, tuples), parameters));
    }
    firstRow += batch.length;
  }
}

/** The table's column for each field, by the rules of binding. */
export async function destinations<T>(
  client: PgClient,
  table: string,
  { name: typeName, target }: EncoderCore<T>,
): Promise<Destination[]> {
  const { names, types } = await columnsOfTable(client, table);
  const owners = fieldsOfColumns(target, names);

  const issues: Issue[] = [];
  const columns = target.fields.map(({ label, names: [wanted], target: source }, position) => {
    const at = owners.indexOf(position);
    const guess = closestName(
      wanted,
      names.filter((_, index) => owners[index] === undefined),
    );
    const problem = at < 0 ? undefined : mismatch(source, types[at]);
    const report = (code: Issue['code'], message: string): number =>
      issues.push({ code, path: [label], message });
    if (at < 0)
      report(
        'missing_column',
        `the table has no such column${guess === undefined ? '' : ` (did you mean ${guess}?)`}`,
      );
    else if (owners.lastIndexOf(position) !== at)
      report('ambiguous_column', 'several columns match it equally well');
    else if (problem) report('type_mismatch', problem);
    return { name: names[at], type: types[at] };
  });
  if (issues.length > 0)
    throw new SchemaError(`${typeName} does not fit the table ${table}`, issues);
  return columns;
}

/** The parameters of each row, in groups that one statement can take. */
export function* parameterRows<T>(
  batch: Batch,
  core: EncoderCore<T>,
  columns: readonly Destination[],
  firstRow: number,
): Generator<(string | null)[][]> {
  const { fields } = core.target;
  const { child } = withLayout(columnsOf(batch), 'struct');
  const writers = fields.map(({ target }, at) =>
    parameterWriter(target, child(at), columns[at].type),
  );

  let rows: (string | null)[][] = [];
  let characters = 0;
  for (let row = 0; row < batch.length; row++) {
    const cells = writers.map((write, at) => {
      try {
        return write(row);
      } catch (thrown) {
        if (!(thrown instanceof Fault)) throw thrown;
        const issues = thrown.issues.map((issue) => ({
          ...issue,
          path: [fields[at].label, ...issue.path],
        }));
        throw errorOf({ issues, cause: undefined }, 'the table', { row: firstRow + row });
      }
    });
    rows.push(cells);
    characters += cells.reduce((sum, cell) => sum + (cell?.length ?? 0), 0);
    if (
      row === batch.length - 1 ||
      rows.length * cells.length >= MOST_PARAMETERS ||
      characters >= MOST_CHARACTERS
    ) {
      yield rows;
      [rows, characters] = [[], 0];
    }
  }
}

function insertSql(
  table: string,
  columns: readonly Destination[],
  tuples: readonly string[][],
): string {
  if (columns.length === 0)
    return `INSERT INTO ${table} SELECT FROM generate_series(1, ${tuples.length})`;
  const names = columns.map(({ name }) => quoteIdentifier(name));
  return `INSERT INTO ${table} (${names.join()}) VALUES ${tuples.map((cells) => `(${cells.join()})`).join()}`;
}
