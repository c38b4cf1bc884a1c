// A function of the typed API is one entry: what it takes and gives, its nulls, and its SQL.
import { dataTypeOf, isNullable, type Shape } from '#encoder';
import type { IssueCode } from '#errors';
import type { DataType } from '#schema';
import { operandOf } from '../expression/handles.js';
import { orNull, pathOf, type Operand, type Term } from '../expression/term.js';
import { cast, type Node } from '../plan/node.js';
import { ANYTHING, type Parameter } from './parameters.js';

export type Entry = Definition | Composition;

/** The entries of the methods that a type declares. The compiler keeps the two lists the same. */
export type Entries<Methods> = Readonly<Record<Exclude<keyof Methods, `~${string}`>, Entry>>;

/** A function that is made of others, or of the plan's own operators. */
export type Composition = (receiver: Operand, ...args: unknown[]) => Term;

export type Definition = {
  /** Its receiver, and then each argument. */
  readonly takes: readonly Parameter[];
  /** The shape of a result that is not null. */
  readonly gives: Shape | ((...operands: Term[]) => Shape);
  /** When the result is null. By default, whenever an operand is. */
  readonly nulls?: 'never' | 'alsoWithoutNullOperands';
  /** The types that the operands are cast to, if not their own. */
  readonly casts?: (operands: readonly Term[], result: DataType) => readonly DataType[];
  /** Whether some value stops the query, so that the function must not see a row that was dropped. */
  readonly mayFail?: (call: Node) => boolean;
  /** For a function of many rows: those of a group or a window, or only the latter. */
  readonly reads?: 'group' | 'window';
} & ({ readonly sql: Spelling } | { readonly spark: Spelling; readonly duckdb: Spelling });

/** Given the SQL of each operand. It may repeat one, and must leave none out. */
export type Spelling = (args: readonly string[], call: Call) => string;

export interface Call {
  /** The result's. */
  readonly type: DataType;
  readonly operands: readonly Node[];
  /** What follows an aggregate: its window, if it has one. */
  readonly over: string;
  /** By default, to the result's type. */
  readonly cast: (sql: string, type?: DataType) => string;
  /** Gives null where `cast` would fail. */
  readonly tryCast: (sql: string, type?: DataType) => string;
  /** SQL that stops the query with a `ValueError` about the receiver. */
  readonly fail: (code: IssueCode, message: string) => string;
}

/** For `mayFail`. */
export function always(): boolean {
  return true;
}

/** Whether it is a method of structs too. */
export function takesAnything(entry: Entry): boolean {
  return typeof entry === 'function' || entry.takes[0] === ANYTHING;
}

/** The result of a method, given its arguments as the user wrote them. */
export function applied(entry: Entry, receiver: Operand, args: readonly unknown[]): Term {
  if (typeof entry === 'function') return entry(receiver, ...args);
  const rest = entry.takes
    .slice(1)
    .map(({ fallback }, at) => operandOf(args[at] === undefined ? fallback : args[at]));
  return called(entry, [receiver, ...rest]);
}

export function called(definition: Definition, given: readonly Operand[]): Term {
  const { takes, gives, nulls, casts } = definition;
  const operands = takes.map((parameter, at) => parameter(given[at], given));
  const shape = typeof gives === 'function' ? gives(...operands) : gives;
  const type = dataTypeOf(shape);
  const types = casts?.(operands, type);
  const args = operands.map(({ node }, at) => cast(node, types?.[at] ?? node.type));
  const path = pathOf(operands);
  const mayBeNull = nulls ? nulls !== 'never' : operands.some((one) => isNullable(one.shape));
  const node: Node = { op: 'call', definition, type, args, path };
  return { node, shape: mayBeNull ? orNull(shape) : shape, path };
}
