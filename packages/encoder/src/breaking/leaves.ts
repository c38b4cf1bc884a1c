// Whether one leaf reads all of another's values. The real converters are tried on the values
// most likely to fail, so that no rule of theirs is written twice.
import { describeValue } from '#errors';
import { asFault } from '../failure.js';
import { isDate } from '../objects.js';
import { isSimpleLeaf } from '../shape.js';
import type { LeafShape, Shape, SimpleLeafKind, TemplateShape } from '../shape.js';
import { finding, type BreakingChange, type Pair } from './findings.js';

const LONGS = [2n ** 63n - 1n, -(2n ** 63n)];
const SPELLED = [NaN, Infinity, -0];
const range = (bits: number): number[] => [2 ** (bits - 1) - 1, -(2 ** (bits - 1))];

const EXTREMES: Readonly<Record<SimpleLeafKind, readonly unknown[]>> = {
  never: [],
  boolean: [false, true],
  tinyInt: range(8),
  smallInt: range(16),
  int: range(32),
  safeInt: [Number.MAX_SAFE_INTEGER, Number.MIN_SAFE_INTEGER],
  bigint: LONGS,
  numberOrBigint: [...LONGS, 1],
  float: [0.5, 2 ** 127, ...SPELLED],
  double: [0.1, Number.MAX_VALUE, ...SPELLED],
  string: ['any text?'],
  binary: [Uint8Array.of(0xff)],
  date: [new Date('2024-02-29T12:34:56.789Z')],
  isoInstant: ['2024-02-29T12:34:56.789123Z'],
  isoDateTime: ['2024-02-29T12:34:56.789123'],
  isoDate: ['2024-02-29'],
};

function extremesOf(shape: LeafShape): readonly unknown[] {
  if (isSimpleLeaf(shape)) return EXTREMES[shape.kind];
  switch (shape.kind) {
    case 'oneOf': {
      if (!shape.isFlags) return shape.members;
      const all = shape.members.reduce<bigint>((bits, member) => bits | BigInt(member), 0n);
      return [...new Set([...shape.members, 0, Number(all)])];
    }
    case 'decimal': {
      const most = `${'9'.repeat(shape.precision - shape.scale)}.${'9'.repeat(shape.scale)}`;
      return [most, `-${most}`];
    }
    case 'template':
      return [shape.texts.reduce((text, next, at) => text + FILLERS[shape.holes[at - 1]] + next)];
    case 'templates':
      return shape.templates.flatMap(extremesOf);
  }
}

const FILLERS = { string: '?', number: '1.5e300', bigint: `-${'9'.repeat(70)}` };

/** How a value is stored by the older leaf, and read by the newer. Both may throw a `Fault`. */
export interface Route {
  readonly write: (value: unknown) => unknown;
  readonly read: (stored: unknown) => unknown;
}

/** `readers` are the members of the newer type that could take such a value. */
export function leafChanges(
  pair: Pair,
  older: LeafShape,
  readers: readonly Shape[],
  route: Route,
): BreakingChange[] {
  const isListed = older.kind === 'oneOf' || older.kind === 'boolean' || older.kind === 'never';
  if (!isListed && !mayCover(readers, older))
    return [finding('not_a_member', pair, 'only some of the old values can be read')];

  const refused: unknown[] = [];
  const rounded: unknown[] = [];
  for (const value of extremesOf(older)) {
    const stored = attempt(route.write, value);
    const read = stored && attempt(route.read, stored.result);
    if (stored && !read) refused.push(value);
    else if (read && isRounded(value, read.result)) rounded.push(value);
  }
  const named = (values: readonly unknown[]): string =>
    isListed ? values.map(describeValue).join(', ') : `a value such as ${describeValue(values[0])}`;
  if (refused.length > 0) {
    const code = isListed ? 'not_a_member' : 'out_of_range';
    return [finding(code, pair, `${named(refused)} cannot be read`)];
  }
  return rounded.length > 0 ? [finding('inexact', pair, `${named(rounded)} would be rounded`)] : [];
}

function attempt(
  convert: (value: unknown) => unknown,
  value: unknown,
): { result: unknown } | undefined {
  try {
    return { result: convert(value) };
  } catch (thrown) {
    asFault(thrown);
    return undefined;
  }
}

function isRounded(before: unknown, after: unknown): boolean {
  if (isDate(after)) return typeof before === 'string' && /\.\d{3}0*[1-9]/.test(before);
  return typeof before === 'number' && typeof after === 'number' && Math.abs(before - after) > 0;
}

/** A few samples prove nothing of literals and templates, which may take just those. */
function mayCover(readers: readonly Shape[], older: LeafShape): boolean {
  if (readers.some((reader) => reader.kind !== 'oneOf' && templatesOf(reader).length === 0))
    return true;
  const [before, now] = [templatesOf(older), readers.flatMap(templatesOf)];
  return before.length > 0 && before.every((old) => now.some((wider) => covers(wider, old)));
}

function templatesOf(shape: Shape): readonly TemplateShape[] {
  if (shape.kind === 'templates') return shape.templates;
  return shape.kind === 'template' ? [shape] : [];
}

function covers({ texts, holes }: TemplateShape, old: TemplateShape): boolean {
  if (old.holes.length === 0 && holes.length === 0) return texts[0] === old.texts[0];
  if (old.holes.length > 0 && holes.length === 1 && holes[0] === 'string')
    return old.texts[0].startsWith(texts[0]) && old.texts[old.holes.length].endsWith(texts[1]);
  return (
    JSON.stringify(texts) === JSON.stringify(old.texts) &&
    holes.every((hole, at) => hole === 'string' || hole === old.holes[at])
  );
}
