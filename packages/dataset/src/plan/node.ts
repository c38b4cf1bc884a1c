import type { RowValue } from '#encoder';
import type { Issue, Path } from '#errors';
import { formatType, isAtomic, nullableField, type DataType, type StructType } from '#schema';
import type { Definition } from '../functions/entry.js';

/** An expression, with every cast spelled out, so that no engine is left to choose a type. */
export type Node = { readonly type: DataType; readonly args: readonly Node[] } & (
  | { readonly op: Operator }
  /** Of a function. With a window, the last of `args` are the keys of that. */
  | {
      readonly op: 'call';
      readonly definition: Definition;
      readonly path: Path;
      readonly window?: Window;
    }
  /** An operand that a function writes into its SQL, and so has checked. */
  | { readonly op: 'setting'; readonly value: string | number }
  | { readonly op: 'column'; readonly index: number }
  /** Its type is atomic, unless it is null. */
  | { readonly op: 'literal'; readonly cell: RowValue }
  /** A long array of literals, as their texts or bytes. */
  | { readonly op: 'list'; readonly items: readonly (string | Uint8Array | null)[] }
  | { readonly op: 'field'; readonly name: string }
  /** The item that the enclosing `each` or `any` of this depth is at. */
  | { readonly op: 'item'; readonly depth: number }
  /** Of a list and a body. */
  | { readonly op: 'each' | 'any'; readonly depth: number }
  /** Stops the query with a `ValueError`. */
  | { readonly op: 'fail'; readonly issue: Issue }
);

export type Comparison = '=' | '<>' | '<' | '<=' | '>' | '>=';

/** How many keys partition the rows, and the direction of each key that orders them. */
export interface Window {
  readonly partitionCount: number;
  readonly isDescending: readonly boolean[];
}

export type Operator =
  | Comparison
  | 'and'
  | 'or'
  | 'not'
  | 'in'
  /** Of a value and a `list` without nulls. */
  | 'inList'
  | 'isNull'
  | 'coalesce'
  /** Its operand, but 0 for -0. */
  | 'key'
  /** A filter's condition, which the engine must not test sooner than the plan says. */
  | 'pinned'
  /** A number that grows from each row to the next. Only a `window` plan computes it. */
  | 'position'
  | 'if'
  | 'cast'
  | 'tryCast'
  | 'struct'
  | 'array'
  | 'entries'
  | 'fromEntries';

export const BOOLEAN: DataType = { kind: 'boolean' };
export const INT: DataType = { kind: 'integer' };
export const LONG: DataType = { kind: 'long' };
export const DOUBLE: DataType = { kind: 'double' };

export function call(op: Operator, type: DataType, ...args: Node[]): Node {
  return { op, type, args };
}

export function condition(op: Operator, ...args: Node[]): Node {
  return { op, type: BOOLEAN, args };
}

export function literal(type: DataType, cell: RowValue): Node {
  return { op: 'literal', type, cell, args: [] };
}

export function columnNodes({ fields }: StructType, first = 0): Node[] {
  return fields.map(({ type }, at) => ({ op: 'column', type, index: first + at, args: [] }));
}

export function fieldOf(struct: Node, position: number): Node {
  const { name, type } = (struct.type as StructType).fields[position];
  return { op: 'field', type, name, args: [struct] };
}

export function cast(node: Node, type: DataType): Node {
  return isSameType(node.type, type) ? node : call('cast', type, node);
}

export function fail(type: DataType, issue: Issue): Node {
  return { op: 'fail', type, issue, args: [] };
}

/** -0 and 0 are one key, and Spark shows it as 0. */
export function asKey(node: Node): Node {
  return isFloating(node.type) ? call('key', node.type, node) : node;
}

export function isFloating({ kind }: DataType): boolean {
  return kind === 'float' || kind === 'double';
}

export function isAggregate(node: Node): boolean {
  return node.op === 'call' && node.definition.reads === 'group' && !node.window;
}

export function isWindow(node: Node): boolean {
  return node.op === 'call' && node.window !== undefined;
}

/** Whether it is a rank or the like, which means nothing until it is given a window. */
export function lacksWindow(node: Node): boolean {
  return node.op === 'call' && node.definition.reads === 'window' && !node.window;
}

/** A node and all that lie below it. */
export function nodesIn(root: Node): Set<Node> {
  const nodes = new Set([root]);
  for (const { args } of nodes) for (const arg of args) nodes.add(arg);
  return nodes;
}

export function columnsIn(node: Node): number[] {
  return [...nodesIn(node)].flatMap((one) => (one.op === 'column' ? [one.index] : []));
}

export function withColumns(root: Node, columnAt: (index: number) => Node): Node {
  return replaced(root, (node) => (node.op === 'column' ? columnAt(node.index) : undefined));
}

/** `root`, with each outermost node replaced for which `replace` gives another. */
export function replaced(root: Node, replace: (node: Node) => Node | undefined): Node {
  const done = new Map<Node, Node>();
  function visit(node: Node): Node {
    const result = done.get(node) ?? replace(node) ?? { ...node, args: node.args.map(visit) };
    done.set(node, result);
    return result;
  }
  return visit(root);
}

/** A type as the engines hold it: anything may be null, and text has no length. */
export function physicalType(type: DataType): DataType {
  if (type.kind === 'char' || type.kind === 'varchar') return { kind: 'string' };
  if (isAtomic(type)) return type;
  switch (type.kind) {
    case 'array':
      return { kind: 'array', elementType: physicalType(type.elementType), containsNull: true };
    case 'map': {
      const [keyType, valueType] = [type.keyType, type.valueType].map(physicalType);
      return { kind: 'map', keyType, valueType, valueContainsNull: true };
    }
    case 'struct':
      return structOf(type.fields.map(({ name, type }) => [name, physicalType(type)]));
    case 'unsupported':
      return type;
  }
}

export function structOf(fields: readonly (readonly [string, DataType])[]): StructType {
  return { kind: 'struct', fields: fields.map(([name, type]) => nullableField(name, type)) };
}

/** `schema`, and then a column for each of `nodes`. */
export function widened(schema: StructType, nodes: readonly Node[]): StructType {
  const added = nodes.map(({ type }) => nullableField('added', type));
  return { ...schema, fields: [...schema.fields, ...added] };
}

export function isSameType(a: DataType, b: DataType): boolean {
  return a === b || formatType(physicalType(a)) === formatType(physicalType(b));
}

export function containsType(type: DataType, test: (part: DataType) => boolean): boolean {
  if (test(type)) return true;
  if (type.kind === 'array') return containsType(type.elementType, test);
  if (type.kind === 'map')
    return containsType(type.keyType, test) || containsType(type.valueType, test);
  return type.kind === 'struct' && type.fields.some((field) => containsType(field.type, test));
}

/** Whether rowsmith has a name for a type, and for all of its parts. */
export function isKnown(type: DataType): boolean {
  return !containsType(type, ({ kind }) => kind === 'unsupported');
}

/** The operands of a chain of `op`s, or the node itself. */
export function chainOf(op: 'and' | 'or', node: Node): Node[] {
  return node.op === op ? node.args.flatMap((arg) => chainOf(op, arg)) : [node];
}
