import { rowShapeOf, type Batch, type Field, type Shape } from '#encoder';
import { SchemaError, oneIssue } from '#errors';
import { encodeLists } from '#formats';
import {
  checkOptions,
  didYouMean,
  type DataType,
  type MatchOptions,
  type StructType,
} from '#schema';
import { bindResult, decodeRows, isNumber, isTime } from '#sql';
import type { ExternalTable, SqlColumn, TextRows, TypeReader } from '#sql';
import { nonNullShape, withNonNullShape } from '../expression/term.js';
import { structOf } from '../plan/node.js';
import { columnName } from '../plan/physical.js';
import type { Pushdown } from '../plan/plan.js';
import { checkDefaults, coreOfType, fieldsOf, inferredType, type RowType } from '../row-type.js';
import { pushedFilter } from './pushed-filter.js';

export interface TableReadOptions extends Pick<MatchOptions, 'unused'> {
  /** On Spark, `parts` tasks each read a range of a column of numbers or times. */
  readonly partitionBy?: { readonly column: string; readonly parts: number } | undefined;
}

interface Partitioning {
  readonly column: string;
  readonly type: DataType;
  readonly parts: number;
}

/** What to ask for the server's text, and how to read that. */
export interface Fetch {
  /** They are read as `c0`, `c1` and so on. */
  readonly columns: readonly SqlColumn[];
  /** The filters that are pushed down, as SQL. It may be empty. */
  readonly condition: string;
  /** The connector's own, of each column. */
  readonly types: readonly unknown[];
  /** It has all of the scan's fields. Those that are not fetched are null. */
  readonly output: RowType;
}

/** An external table or query, bound to a type. Both engines build their queries with it. */
export class TableScan {
  readonly schema: StructType;
  readonly type: RowType;
  readonly partitioning: Partitioning | undefined;
  readonly #table: ExternalTable;
  /** The column of each field, if there is one. */
  readonly #columns: readonly (SqlColumn | undefined)[];

  constructor(
    table: ExternalTable,
    described: readonly SqlColumn[],
    given: RowType | undefined,
    { unused, partitionBy }: TableReadOptions,
  ) {
    const { types } = table.connector;
    const { type, columns } = given
      ? { type: given, columns: described }
      : untyped(types, described);
    const core = coreOfType(type);
    const { root } = bindResult(types, columns, core, { unused }).bound.match;
    checkDefaults(rowShapeOf(type.shape), root);
    this.schema = core.schema;
    this.type = type;
    this.#table = table;
    this.#columns = root.parts.map((part) => part && columns[part.index]);
    if (!partitionBy) return;
    const field = core.target.fields.findIndex(({ label }) => label === partitionBy.column);
    const column = this.#columns[field]?.name ?? partitionBy.column;
    this.partitioning = partitioningOf(types, described, { ...partitionBy, column });
  }

  /** `valueSql` gives what stands for the text of a filter's value. */
  fetch({ columns, filters }: Pushdown, valueSql: (text: string) => string): Fetch {
    const { connector } = this.#table;
    const fetched = this.#columns
      .filter((_, at) => columns.has(at))
      .filter((one) => one !== undefined);
    const fields = fieldsOf(rowShapeOf(this.type.shape)).map(
      ({ key, shape, optional, whenMissing }, at): Field => {
        const position = fetched.findIndex((column) => column === this.#columns[at]);
        const column = position < 0 ? `absent${at}` : columnName(position);
        if (!columns.has(at)) return { key, column, shape: nonNullShape(shape), optional: true };
        const tags = whenMissing !== undefined && { whenMissing };
        return { key, column, shape: withMicros(shape), optional, ...tags };
      },
    );
    const pushed = filters
      .map((filter) => pushedFilter(connector, this.#columns, filter))
      .filter((sql) => sql !== undefined)
      .map((sql) =>
        sql.map((one) => (typeof one === 'string' ? one : valueSql(one.value))).join(''),
      );
    return {
      columns: fetched,
      condition: pushed.join(' AND '),
      types: fetched.map(({ type }) => type),
      output: { name: this.type.name, shape: { kind: 'struct', fields } },
    };
  }
}

function partitioningOf(
  types: TypeReader,
  described: readonly SqlColumn[],
  options: NonNullable<TableReadOptions['partitionBy']>,
): Partitioning {
  checkOptions(options, { column: 'string', parts: 'number' });
  const { column, parts } = options;
  if (!Number.isInteger(parts) || parts < 1 || (column as unknown) === undefined)
    throw new TypeError("partitionBy needs a column and a count, as in { column: 'id', parts: 8 }");
  const found = described.find(({ name }) => name === column);
  const type = found && types.decoder(found.type, { kind: 'double' }).type;
  if (type && (isNumber(type) || isTime(type))) return { column, type, parts };
  const names = described.map(({ name }) => name);
  const issue = found
    ? oneIssue('type_mismatch', 'it must hold numbers, dates or timestamps', [column])
    : oneIssue('missing_column', `there is no such column${didYouMean(column, names)}`, [column]);
  throw new SchemaError('partitionBy does not fit the table', issue);
}

/** The engine has to see the very values that the server has filtered by. */
function withMicros(shape: Shape): Shape {
  return nonNullShape(shape).kind === 'date'
    ? withNonNullShape(shape, { kind: 'isoInstant' })
    : shape;
}

function untyped(
  types: TypeReader,
  described: readonly SqlColumn[],
): { type: RowType; columns: SqlColumn[] } {
  const columns = described.map(({ name, type }) => ({ name, ...types.untyped(type) }));
  const { name, shape } = inferredType(
    structOf(columns.map((column) => [column.name, types.decoder(column.type).type])),
  );
  const fields = fieldsOf(shape).map((one, at) => ({ ...one, shape: columns[at].mark(one.shape) }));
  return { type: { name, shape: { kind: 'struct', fields } }, columns };
}

/** The rows that a `Fetch` gave, as batches of its output. */
export function fetchedBatches(
  mapping: TypeReader,
  { types, output }: Pick<Fetch, 'types' | 'output'>,
  lists: AsyncIterable<TextRows>,
): AsyncIterable<Batch> {
  const core = coreOfType(output);
  const columns = types.map((type, at) => ({ name: columnName(at), type }));
  async function* values(): AsyncGenerator<unknown[]> {
    let firstRow = 0;
    for await (const rows of lists) {
      yield decodeRows(mapping, columns, rows, core, firstRow);
      firstRow += rows.length;
    }
  }
  return encodeLists(values(), core);
}
