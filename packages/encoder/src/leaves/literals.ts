import { describeValue } from '#errors';
import { expected } from '../fault.js';
import type { Literal, TemplateShape } from '../shape.js';
import type { JsonValue } from '../values.js';
import { narrowed, type Leaf } from './leaf.js';
import { PLAIN_LEAVES } from './plain.js';
import { stringLeaf } from './string.js';

const MEMBERS_SHOWN = 12;

/** A literal union or an enum, stored as the type of its members. */
export function oneOfLeaf(members: readonly Literal[], base: Leaf): Leaf {
  const allowed = new Set<unknown>(members);
  const shown = members.slice(0, MEMBERS_SHOWN).map(describeValue).join(', ');
  const rest = members.length > MEMBERS_SHOWN ? ` or ${members.length - MEMBERS_SHOWN} more` : '';
  const what = members.length === 1 ? shown : `one of ${shown}${rest}`;
  const leaf = narrowed(base, (value) => {
    if (allowed.has(value)) return value;
    throw expected(what, value, 'not_a_member');
  });
  if (base !== stringLeaf) return leaf;
  const screen: Leaf['screen'] = (input) =>
    leaf.screen?.(input) ?? (allowed.has(input) || expected(what, input, 'not_a_member'));
  return { ...leaf, screen };
}

/** An enum of bit flags: any combination of its members, or none of them. */
export function flagsLeaf(members: readonly Literal[], base: Leaf): Leaf {
  // `|` on numbers would cut them to 32 bits.
  const mask = members.reduce<bigint>((all, member) => all | BigInt(member), 0n);
  return narrowed(base, (value) => {
    if (Number.isSafeInteger(value) && (BigInt(value as number) & ~mask) === 0n) return value;
    throw expected(`a combination of the flags ${members.join(', ')}`, value, 'not_a_member');
  });
}

/** Strings that fit any of the templates. */
export function templateLeaf(templates: readonly TemplateShape[]): Leaf {
  return narrowed(stringLeaf, (value) => {
    if (typeof value === 'string' && templates.some((one) => fitsTemplate(value, one)))
      return value;
    const patterns = templates.map(({ texts, holes }) =>
      texts.map((text, i) => (i === 0 ? text : `\${${holes[i - 1]}}${text}`)).join(''),
    );
    throw expected(`a string of the form \`${patterns.join('` or `')}\``, value, 'not_a_member');
  });
}

/**
 * Matches as the compiler does: a hole ends at the first occurrence of the text after it, or
 * after one character if another hole follows at once.
 */
function fitsTemplate(value: string, { texts, holes }: TemplateShape): boolean {
  if (holes.length === 0) return value === texts[0];
  const [head, tail] = [texts[0], texts[holes.length]];
  if (value.length < head.length + tail.length) return false;
  if (!value.startsWith(head) || !value.endsWith(tail)) return false;

  const middle = value.slice(head.length, value.length - tail.length);
  let start = 0;
  return holes.every((hole, i) => {
    if (i === holes.length - 1) return fitsHole(middle.slice(start), hole);
    const delimiter = texts[i + 1];
    const end = delimiter === '' ? start + 1 : middle.indexOf(delimiter, start);
    if (end < 0 || end > middle.length) return false;
    const content = middle.slice(start, end);
    start = end + delimiter.length;
    return fitsHole(content, hole);
  });
}

function fitsHole(text: string, hole: TemplateShape['holes'][number]): boolean {
  if (hole === 'number') return text !== '' && Number.isFinite(Number(text));
  return hole === 'string' || /^-?(0|[1-9]\d*|0x[\da-f]+|0o[0-7]+|0b[01]+)$/i.test(text);
}

export function kindOfLiteral(member: Literal): 'string' | 'double' | 'bigint' | 'boolean' {
  return typeof member === 'number' ? 'double' : (typeof member as 'string' | 'bigint' | 'boolean');
}

export function literalToJson(member: Literal): JsonValue {
  return PLAIN_LEAVES[kindOfLiteral(member)].toJson(member);
}
