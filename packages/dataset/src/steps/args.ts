import { describeValue } from '#errors';
import { checkOptions } from '#schema';

export interface StepOptions<Args> {
  /** JSON that each call gets as its last argument, also on Spark's executors. */
  readonly args?: Args;
}

/** What follows a function's own arguments: a copy of `args`, or nothing. */
export type ExtraArgs = readonly [] | readonly [args: unknown];

export function extraArgsOf(options: StepOptions<unknown> = {}): ExtraArgs {
  checkOptions(options, { args: 'any' });
  return options.args === undefined ? [] : [copied(options.args, ['args'], [])];
}

function copied(value: unknown, path: readonly string[], parents: readonly unknown[]): unknown {
  const isLeaf = ['string', 'boolean'].includes(typeof value) || Number.isFinite(value);
  if (value === null || isLeaf) return value;
  const refuse = (what: string): TypeError =>
    new TypeError(`${path.join('.')} must be JSON, but ${what}; pass it as text or a number`);
  if (parents.includes(value)) throw refuse('holds itself');
  const part = (item: unknown, key: string | number): unknown =>
    copied(item, [...path, String(key)], [...parents, value]);
  if (Array.isArray(value)) return Array.from(value, part);
  const prototype: unknown = typeof value === 'object' ? Object.getPrototypeOf(value) : undefined;
  if (prototype !== Object.prototype && prototype !== null)
    throw refuse(`is ${describeValue(value)}`);
  const entries = Object.entries(value as object).filter(([, item]) => item !== undefined);
  return Object.fromEntries(entries.map(([key, item]) => [key, part(item, key)]));
}

/** A change to `args` would be seen by all later rows here, and on Spark by those of one task. */
export function frozen<T>(value: T): T {
  if (typeof value === 'object' && value !== null)
    Object.values(Object.freeze(value)).forEach(frozen);
  return value;
}
