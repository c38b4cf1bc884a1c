import { columnsOf, withLayout, type Batch, type EncoderCore } from '#encoder';
import { SchemaError, type Issue } from '#errors';
import { didYouMean, fieldsOfColumns } from '#schema';
import { cellError } from './cell-error.js';
import type { SqlColumn, TextRows, TypeMapping } from '../connector.js';

/** Protocols count parameters in 16 bits, and MySQL's limit on a message may be as low as 4 MB. */
const MOST_PARAMETERS = 30_000;
const MOST_CHARACTERS = 2 ** 20;

/** The table's column for each field, by the rules of binding. */
export function bindTable<T, Type, Column extends SqlColumn<Type>>(
  types: TypeMapping<Type>,
  table: string,
  columns: readonly Column[],
  { name: typeName, target }: EncoderCore<T>,
): Column[] {
  const names = columns.map(({ name }) => name);
  const owners = fieldsOfColumns(target, names);
  const unused = names.filter((_, at) => owners[at] === undefined);

  const issues: Issue[] = [];
  const bound = target.fields.map(({ label, names: [wanted], target: source }, position) => {
    const report = (code: Issue['code'], message: string | undefined): void => {
      if (message !== undefined) issues.push({ code, path: [label], message });
    };
    const at = owners.indexOf(position);
    if (at < 0) {
      report('missing_column', `the table has no such column${didYouMean(wanted, unused)}`);
    } else if (owners.lastIndexOf(position) !== at)
      report('ambiguous_column', 'several columns match it equally well');
    else report('type_mismatch', types.mismatch(source, columns[at].type));
    return columns[at];
  });
  if (issues.length > 0)
    throw new SchemaError(`${typeName} does not fit the table ${table}`, issues);
  return bound;
}

/** The rows as text, in groups that one statement can take. `stored` has a type for each field. */
export function* encodeRows<T, Type>(
  types: TypeMapping<Type>,
  stored: readonly Type[],
  batch: Batch,
  { target: { fields } }: EncoderCore<T>,
  firstRow: number,
): Generator<TextRows> {
  const { child } = withLayout(columnsOf(batch), 'struct');
  const encoders = fields.map(({ target }, at) => types.encoder(target, child(at), stored[at]));

  let rows: (string | null)[][] = [];
  let characters = 0;
  for (let row = 0; row < batch.length; row++) {
    const cells = new Array<string | null>(encoders.length);
    for (let at = 0; at < encoders.length; at++) {
      try {
        characters += (cells[at] = encoders[at](row))?.length ?? 0;
      } catch (thrown) {
        throw cellError(thrown, fields[at], 'the table', firstRow + row);
      }
    }
    rows.push(cells);
    const isFull = rows.length * cells.length >= MOST_PARAMETERS || characters >= MOST_CHARACTERS;
    if (isFull || row === batch.length - 1) {
      yield rows;
      [rows, characters] = [[], 0];
    }
  }
}
