import { createEncoder, dataTypeOf, isBytes, isNullable, type Encoder, type Shape } from '#encoder';
import { describeValue } from '#errors';
import { decimalProblem, type DataType } from '#schema';
import { literal, type Node } from '../plan/node.js';

/** An expression, and what its value is read as. */
export interface Term {
  readonly node: Node;
  readonly shape: Shape;
  /** What an error calls it. */
  readonly path: readonly string[];
}

/** A value of JavaScript, whose type in a query depends on what is beside it. */
export interface Plain {
  readonly value: unknown;
}

export type Operand = Term | Plain;

export const NULL: Term = {
  node: literal({ kind: 'void' }, null),
  shape: { kind: 'nullable', of: { kind: 'never' }, empty: 'null' },
  path: [],
};

export function isPlain(operand: Operand): operand is Plain {
  return 'value' in operand;
}

/** With nothing beside it, a plain value has the type that suits it best. */
export function termOfOperand(operand: Operand, path: readonly string[] = []): Term {
  return isPlain(operand) ? literalTerm(operand.value, shapeOfValue(operand.value), path) : operand;
}

/** The shape of the values that are not null. */
export function nonNullShape(shape: Shape): Shape {
  return shape.kind === 'nullable' || shape.kind === 'option' ? shape.of : shape;
}

/** Whether it is that of a column in which inference found no value. */
export function hasNoValues(shape: Shape): boolean {
  return 'hasNoValues' in nonNullShape(shape);
}

/** `shape`, with other values where it is not null. */
export function withNonNullShape(shape: Shape, of: Shape): Shape {
  return shape.kind === 'nullable' || shape.kind === 'option' ? { ...shape, of } : of;
}

/** `V | null`, though an Option stays one. */
export function orNull(shape: Shape): Shape {
  if (shape.kind === 'option') return shape;
  const takesUndefined = shape.kind === 'nullable' && shape.empty !== 'null';
  return { kind: 'nullable', of: nonNullShape(shape), empty: takesUndefined ? 'either' : 'null' };
}

/** A result that is null when one of its operands is. */
export function derived(node: Node, shape: Shape, operands: readonly Term[]): Term {
  const mayBeNull = operands.some((operand) => isNullable(operand.shape));
  return { node, shape: mayBeNull ? orNull(shape) : shape, path: pathOf(operands) };
}

/** What an error calls a result: its first operand that has a name. */
export function pathOf(operands: readonly Term[]): readonly string[] {
  return operands.find(({ path }) => path.length > 0)?.path ?? [];
}

/** A value that does not fit `shape` is a `ValueError`. */
export function literalTerm(value: unknown, shape: Shape, path: readonly string[] = []): Term {
  const key = path.join('.') || 'value';
  const { encoder, type } = literalEncoder(key, shape);
  const [cell] = encoder.toRow({ [key]: value });
  // The query runs later, when the caller's bytes may have changed.
  return { node: literal(type, isBytes(cell) ? new Uint8Array(cell) : cell), shape, path };
}

interface LiteralEncoder {
  readonly encoder: Encoder<unknown>;
  readonly type: DataType;
}

const literalEncoders = new Map<string, LiteralEncoder>();
const MOST_ENCODERS = 1000;

/** Kept, since making one for each item of a long list takes seconds. `shape` is a leaf, and so is data. */
function literalEncoder(key: string, shape: Shape): LiteralEncoder {
  const name = JSON.stringify([key, shape]);
  const known = literalEncoders.get(name);
  if (known) return known;
  if (literalEncoders.size === MOST_ENCODERS) literalEncoders.clear();
  const fields = [{ key, shape, optional: false }];
  const encoder = createEncoder('its place in the query', { kind: 'struct', fields });
  const made = { encoder, type: dataTypeOf(shape) };
  literalEncoders.set(name, made);
  return made;
}

/** The shape of a value that no column gives a type to. */
export function shapeOfValue(value: unknown): Shape {
  if (typeof value === 'string') return { kind: 'string' };
  if (typeof value === 'boolean') return { kind: 'boolean' };
  if (typeof value === 'bigint') return { kind: 'bigint' };
  if (typeof value === 'number') {
    if (!Number.isSafeInteger(value) || Object.is(value, -0)) return { kind: 'double' };
    return { kind: value === (value | 0) ? 'int' : 'safeInt' };
  }
  if (value instanceof Date) return { kind: 'date' };
  if (isBytes(value)) return { kind: 'binary' };
  throw new TypeError(
    `expected a string, number, bigint, boolean, Date or Uint8Array, got ${describeValue(value)}`,
  );
}

/** The narrowest decimal that holds this text, if it is a number and there is one. */
export function decimalShapeOf(text: string): Shape | undefined {
  const [, whole = '', fraction = ''] = /^[+-]?0*(\d*)(?:\.(\d*))?$/.exec(text) ?? [];
  const [precision, scale] = [Math.max(whole.length + fraction.length, 1), fraction.length];
  return decimalProblem(precision, scale) ? undefined : { kind: 'decimal', precision, scale };
}
