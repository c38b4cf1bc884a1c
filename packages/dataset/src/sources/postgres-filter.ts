import type { PgType } from '#postgres';
import type { ArrayType, DataType } from '#schema';
import { isInteger } from '../expression/numbers.js';
import { isSameType, type Node } from '../plan/node.js';

export interface PgColumn {
  /** Its quoted name. */
  readonly sql: string;
  readonly type: PgType;
}

/** Gives the SQL that stands for a value's text. */
export type WriteValue = (text: string) => string;

const TYPE_NAMES: Partial<Record<DataType['kind'], string>> = {
  boolean: 'boolean',
  byte: 'bigint',
  short: 'bigint',
  integer: 'bigint',
  long: 'bigint',
  float: 'real',
  double: 'double precision',
  decimal: 'numeric',
  string: 'text',
  date: 'date',
  timestamp: 'timestamptz',
  timestamp_ntz: 'timestamp',
};

const TEXT_OIDS = [25, 1043];
const UUID_OID = 2950;
const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/;

/** A condition in Postgres's SQL, if it has the same meaning there. */
export function pushedFilter(
  filter: Node,
  columns: readonly (PgColumn | undefined)[],
  writeValue: WriteValue,
): string | undefined {
  // Written last, since a value that is not used must not become a parameter.
  const pieces = new Translator(columns).condition(filter, false);
  return pieces
    ?.map((piece) => (typeof piece === 'string' ? piece : writeValue(piece.value)))
    .join('');
}

type Pieces = readonly (string | { readonly value: string })[];

function joined(parts: readonly (Pieces | undefined)[], separator: string): Pieces | undefined {
  if (!parts.every((part) => part !== undefined)) return undefined;
  return ['(', ...parts.flatMap((part, at) => (at > 0 ? [separator, ...part] : part)), ')'];
}

class Translator {
  readonly #columns: readonly (PgColumn | undefined)[];

  constructor(columns: readonly (PgColumn | undefined)[]) {
    this.#columns = columns;
  }

  condition(node: Node, isNegated: boolean): Pieces | undefined {
    const { op, args } = node;
    if (op === 'and' || op === 'or') {
      return joined(
        args.map((arg) => this.condition(arg, isNegated)),
        ` ${op.toUpperCase()} `,
      );
    }
    if (op === 'not') return joined([['NOT'], this.condition(args[0], !isNegated)], ' ');
    if (op === 'isNull') return joined([this.#operand(args[0]), ['IS NULL']], ' ');
    if (!/^(in|inList|[<=>]+)$/.test(op)) return this.#operand(node);

    const isEquality = op === '=' || op.startsWith('in');
    const uuids = isEquality ? this.#uuids(args) : undefined;
    const [first, ...rest] = uuids ?? args.map((arg) => this.#operand(arg));
    // Spark compares text by its bytes. Another collation finds at least those equal, and may have an index.
    const isByBytes = args[0].type.kind === 'string' && !uuids && (isNegated || !isEquality);
    const left = first && isByBytes ? [...first, ' COLLATE "C"'] : first;
    if (op === 'inList') return joined([left, joined(rest, '')], ' = ANY ');
    return joined([left, op === 'in' ? joined(rest, ', ') : rest[0]], ` ${op.toUpperCase()} `);
  }

  #operand(node: Node): Pieces | undefined {
    if (node.op === 'cast')
      return widensExactly(node.args[0].type, node.type) ? this.#operand(node.args[0]) : undefined;
    if (node.op === 'literal') return valueOf(node, TYPE_NAMES[node.type.kind]);
    if (node.op === 'list')
      return valueOf(node, TYPE_NAMES[(node.type as ArrayType).elementType.kind]);
    const column = node.op === 'column' ? this.#columns[node.index] : undefined;
    if (column?.type.kind !== 'atom' || !TYPE_NAMES[node.type.kind]) return undefined;
    const { type, oid } = column.type;
    if (node.type.kind === 'string') return TEXT_OIDS.includes(oid) ? [column.sql] : undefined;
    return isSameType(type, node.type) || widensExactly(type, node.type) ? [column.sql] : undefined;
  }

  /** A uuid column beside texts that are spelt as it is read. */
  #uuids([first, ...rest]: readonly Node[]): (Pieces | undefined)[] | undefined {
    const column = first.op === 'column' ? this.#columns[first.index] : undefined;
    const isUuid = column?.type.kind === 'atom' && column.type.oid === UUID_OID;
    const areUuids = rest
      .flatMap<unknown>((node) =>
        node.op === 'list' ? node.items : node.op === 'literal' && node.cell,
      )
      .every((cell) => typeof cell === 'string' && UUID.test(cell));
    return isUuid && areUuids
      ? [[column.sql], ...rest.map((node) => valueOf(node, 'uuid'))]
      : undefined;
  }
}

function widensExactly(from: DataType, to: DataType): boolean {
  return [from, to].every((type) => isInteger(type) || type.kind === 'decimal');
}

function valueOf(node: Node, typeName: string | undefined): Pieces | undefined {
  if (node.op === 'list' && typeName !== undefined) {
    const items = node.items.map((item) => `"${String(item).replace(/["\\]/g, '\\$&')}"`);
    const value = `{${items.join()}}`;
    return value.includes('\0') ? undefined : [{ value }, `::${typeName}[]`];
  }
  if (node.op !== 'literal' || typeof node.cell === 'object' || typeName === undefined)
    return undefined;
  const value = String(node.cell);
  const isTime = /^(date|timestamp)/.test(typeName);
  // Postgres has no NUL in text, and its own way with years before 1 and after 9999.
  if (value.includes('\0') || (isTime && !/^(?!0000)\d{4}-/.test(value))) return undefined;
  return [{ value }, `::${typeName}`];
}
