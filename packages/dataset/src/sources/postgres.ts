import { rowShapeOf, type Field, type Shape } from '#encoder';
import type { ReadOptions } from '#files';
import { bindResult, decode, fillerOf, quoteIdentifier, type PgType, type Result } from '#postgres';
import type { StructType } from '#schema';
import { present, withPresent } from '../expression/term.js';
import { structOf } from '../plan/node.js';
import { columnName } from '../plan/physical.js';
import type { Demand } from '../plan/plan.js';
import { checkDefaults, coreOfType, fieldsOf, inferredType, type RowType } from '../row-type.js';
import { pushedFilter, type PgColumn, type WriteValue } from './postgres-filter.js';

/** A query for the server's text, and how to read that. */
export interface Fetch {
  /** Quoted. They are read as `c0`, `c1` and so on. */
  readonly columns: readonly string[];
  readonly where: string;
  readonly types: readonly PgType[];
  /** It has all of the scan's fields. Those that are not fetched are null. */
  readonly output: RowType;
}

/** A table or a query in Postgres, bound to a type. Both engines ask it the same things. */
export class PostgresScan {
  readonly schema: StructType;
  readonly type: RowType;
  /** The column of each field, if there is one. */
  readonly #columns: readonly (PgColumn | undefined)[];

  constructor(
    names: readonly string[],
    given: readonly PgType[],
    type: RowType | undefined,
    options: ReadOptions,
  ) {
    const types = type ? given : given.map(withJsonAsText);
    this.type = type ?? typeOfColumns(names, given);
    const core = coreOfType(this.type);
    const { root } = bindResult(names, types, core, { unused: options.unused }).bound.match;
    checkDefaults(rowShapeOf(this.type.shape), root);
    this.schema = core.schema;
    this.#columns = root.parts.map(
      (part) => part && { sql: quoteIdentifier(names[part.index]), type: types[part.index] },
    );
  }

  fetch({ columns, filters }: Demand, writeValue: WriteValue): Fetch {
    const fetched = this.#columns
      .filter((_, at) => columns.has(at))
      .filter((one) => one !== undefined);
    const fields = fieldsOf(rowShapeOf(this.type.shape)).map(
      ({ key, shape, optional, whenMissing }, at): Field => {
        const position = fetched.findIndex((column) => column === this.#columns[at]);
        const column = position < 0 ? `absent${at}` : columnName(position);
        if (!columns.has(at)) return { key, column, shape: present(shape), optional: true };
        return {
          key,
          column,
          shape: withMicros(shape),
          optional,
          ...(whenMissing !== undefined && { whenMissing }),
        };
      },
    );
    const pushed = filters.flatMap(
      (filter) => pushedFilter(filter, this.#columns, writeValue) ?? [],
    );
    return {
      columns: fetched.map(({ sql }) => sql),
      where: pushed.length > 0 ? ` WHERE ${pushed.join(' AND ')}` : '',
      types: fetched.map(({ type }) => type),
      output: { name: this.type.name, shape: { kind: 'struct', fields } },
    };
  }
}

/** The engine has to see the very values that Postgres has filtered by. */
function withMicros(shape: Shape): Shape {
  return present(shape).kind === 'date' ? withPresent(shape, { kind: 'isoInstant' }) : shape;
}

const TEXT: PgType = { kind: 'atom', type: { kind: 'string' }, oid: 0, modifier: -1 };

function withJsonAsText(type: PgType): PgType {
  if (type.kind === 'array') return { ...type, element: withJsonAsText(type.element) };
  return type.kind === 'json' ? TEXT : type;
}

/** JSON is read as its text, and marked so that it is written back as JSON. */
function typeOfColumns(names: readonly string[], types: readonly PgType[]): RowType {
  const marked = (shape: Shape, type: PgType): Shape => {
    if (shape.kind === 'nullable') return { ...shape, of: marked(shape.of, type) };
    if (shape.kind === 'array' && type.kind === 'array')
      return { ...shape, of: marked(shape.of, type.element) };
    return type.kind === 'json' ? { kind: 'string', jsonType: type.name } : shape;
  };
  const { name, shape } = inferredType(
    structOf(names.map((column, at) => [column, fillerOf(withJsonAsText(types[at])).type])),
  );
  const fields = fieldsOf(shape).map((field, at) => ({
    ...field,
    shape: marked(field.shape, types[at]),
  }));
  return { name, shape: { kind: 'struct', fields } };
}

/** The values of rows that a `Fetch` gave. */
export async function* fetchedValues(
  { types, output }: Pick<Fetch, 'types' | 'output'>,
  lists: AsyncIterable<Result['rows']>,
): AsyncGenerator<unknown[]> {
  const core = coreOfType(output);
  const fields = types.map((_, at) => ({ name: columnName(at) }));
  let firstRow = 0;
  for await (const rows of lists) {
    yield decode({ fields, rows }, types, core, firstRow);
    firstRow += rows.length;
  }
}
