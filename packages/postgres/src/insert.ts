import { Fault, columnsOf, coreOf, errorOf, withLayout } from '#encoder';
import type { Encoder, EncoderCore, Uninferred } from '#encoder';
import { SchemaError, type Issue } from '#errors';
import { batchesOf, type Values } from '#formats';
import { closestName, fieldsOfColumns } from '#schema';
import { columnsOfTable, type PgType } from './catalog.js';
import { refusal, run, withConnection, type PgClient } from './connection.js';
import { mismatch, parameterWriter } from './parameters.js';
import { quoteIdentifier, quoteTable, type TableName } from './table.js';
import { begin, inTransaction, inTurn } from './transaction.js';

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
  await withConnection(client, async (one) => {
    type Step = (task: () => Promise<void>) => Promise<void>;
    const write = async (step: Step): Promise<void> => {
      const columns = await destinations(one, name, core);
      let firstRow = 0;
      for await (const batch of batchesOf<T>(values)) {
        for (const rows of parameterRows(batch, core, columns, firstRow)) {
          await step(async () => {
            await run(one, insertSql(name, columns, rows.length), rows.flat());
          });
        }
        firstRow += batch.length;
      }
    };

    if (streaming.has(one)) {
      throw refusal(
        'an insert from an async iterable is under way on this connection',
        'Await it first, or use a Pool.',
      );
    }
    if (Symbol.iterator in Object(values))
      return inTurn(one, () => inTransaction(one, () => write((task) => task())));

    // The source may query this connection, so the turn is given up while it runs.
    streaming.add(one);
    try {
      const transaction = await inTurn(one, () => begin(one));
      try {
        await write((task) => inTurn(one, task));
        await inTurn(one, () => transaction.commit());
      } catch (error) {
        await inTurn(one, () => transaction.rollback());
        throw error;
      }
    } finally {
      streaming.delete(one);
    }
  });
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
  values: readonly T[],
  core: EncoderCore<T>,
  columns: readonly Destination[],
  firstRow: number,
): Generator<(string | null)[][]> {
  const { fields } = core.target;
  const { child } = withLayout(
    columnsOf(core.toColumns(values, 0, values.length, firstRow)),
    'struct',
  );
  const writers = fields.map(({ target }, at) =>
    parameterWriter(target, child(at), columns[at].type),
  );

  let rows: (string | null)[][] = [];
  let characters = 0;
  for (let row = 0; row < values.length; row++) {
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
      row === values.length - 1 ||
      rows.length * cells.length >= MOST_PARAMETERS ||
      characters >= MOST_CHARACTERS
    ) {
      yield rows;
      [rows, characters] = [[], 0];
    }
  }
}

function insertSql(table: string, columns: readonly Destination[], rowCount: number): string {
  if (columns.length === 0)
    return `INSERT INTO ${table} SELECT FROM generate_series(1, ${rowCount})`;
  const rows = Array.from(
    { length: rowCount },
    (_, row) => `(${columns.map((__, at) => `$${row * columns.length + at + 1}`).join()})`,
  );
  return `INSERT INTO ${table} (${columns.map(({ name }) => quoteIdentifier(name)).join()}) VALUES ${rows.join()}`;
}
