// What a function can take. Each parameter checks an operand, and gives a plain value its type.
import type { Shape } from '#encoder';
import { checkChoice, describeValue } from '#errors';
import { formatType, isInteger, isText, type DataType } from '#schema';
import { isNumeric } from '../expression/numbers.js';
import { anchorOf, beside, comparableShapeOf, isUntyped, typedAs } from '../expression/operands.js';
import { isPlain, termOfOperand, type Operand, type Term } from '../expression/term.js';
import { queryMismatch } from '../frame/frame.js';
import { INT } from '../plan/node.js';

export interface Parameter {
  /** `all` are the operands of the call, of which a plain value may take its type. */
  (operand: Operand, all?: readonly Operand[]): Term;
  /** Stands for an argument that is left out. */
  readonly fallback?: unknown;
}

export const ANYTHING: Parameter = (operand) => termOfOperand(operand);

export const COMPARABLE = oneOfKind('a plain value', () => true);
export const CONDITION = oneOfKind('a condition', ({ kind }) => kind === 'boolean', 'boolean');
export const TEXT = oneOfKind('text', isText, 'string');
export const INTEGER = oneOfKind('a whole number', isInteger, 'int');
export const NUMBER = oneOfKind('a number', isNumeric, 'int');

/** A number in arithmetic, where a plain value beside a decimal is one too. */
export const FACTOR: Parameter = (operand, all = [operand]) =>
  NUMBER(isPlain(operand) ? beside(operand, NUMBER(anchorOf(all)), true) : operand);

/** An operand whose type passes `accepts`. A column with no values is taken for nulls of `orElse`. */
export function oneOfKind(
  what: string,
  accepts: (type: DataType) => boolean,
  orElse?: 'boolean' | 'string' | 'int' | 'isoInstant',
): Parameter {
  return (operand) => {
    const term = termOfOperand(operand);
    comparableShapeOf(term);
    if (orElse && isUntyped(term)) return typedAs(term, { kind: orElse });
    if (accepts(term.node.type)) return term;
    throw wrongKind(what, term);
  };
}

export function wrongKind(what: string, { node, path }: Term): Error {
  return queryMismatch('type_mismatch', path, `expected ${what}, got ${formatType(node.type)}`);
}

export function optional(parameter: Parameter, fallback: unknown): Parameter {
  return Object.assign((...args: Parameters<Parameter>) => parameter(...args), { fallback });
}

/** A word or a number that is written into the SQL as it is. */
export function setting(value: string | number): Term {
  const shape: Shape = { kind: 'int' };
  return { node: { op: 'setting', value, type: INT, args: [] }, shape, path: [] };
}

export function settingOf({ node }: Term): string | number | undefined {
  return node.op === 'setting' ? node.value : undefined;
}

export function wholeSetting(name: string, least: number, most: number): Parameter {
  return (operand) => {
    const value = plainValue(name, operand) as number;
    if (Number.isInteger(value) && value >= least && value <= most) return setting(value);
    const range = `a whole number from ${least} to ${most}`;
    throw new TypeError(`${name} must be ${range}, not ${describeValue(value)}`);
  };
}

export function wordSetting(name: string, words: readonly [string, ...string[]]): Parameter {
  return (operand) => setting(checkChoice(name, plainValue(name, operand) as string, words));
}

function plainValue(name: string, operand: Operand): unknown {
  if (isPlain(operand)) return operand.value;
  throw new TypeError(`${name} must be a plain value, not an expression`);
}
