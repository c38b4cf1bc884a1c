// `@as Int`: a plain number or string that is stored, and checked, as one of rowsmith's types.
import { isLeafShape, type LeafShape, type Shape, type SimpleLeafKind } from '#encoder';
import { decimalProblem } from '#schema';
import { AS_PLAIN, UNPROVABLE } from './model.js';

const NUMBERS = ['TinyInt', 'SmallInt', 'Int', 'SafeInt', 'Float'];
const STRINGS = ['IsoDate', 'IsoDateTime', 'IsoInstant'];

export const AS_TYPES = `${NUMBERS.join(', ')} for a number; Decimal<10, 2>, ${STRINGS.join(', ')} for a string`;

export interface StoredAs {
  readonly leaf: LeafShape;
  /** What the field must hold. */
  readonly base: 'number' | 'string';
}

export function parseStoredAs(text: string): StoredAs | undefined {
  const digits = /^Decimal\s*<\s*(\d+)\s*,\s*(\d+)\s*>$/.exec(text);
  if (digits) {
    const [precision, scale] = digits.slice(1).map(Number);
    return decimalProblem(precision, scale)
      ? undefined
      : { leaf: { kind: 'decimal', precision, scale }, base: 'string' };
  }
  if (![...NUMBERS, ...STRINGS].includes(text)) return undefined;
  const kind = (text[0].toLowerCase() + text.slice(1)) as SimpleLeafKind;
  return { leaf: { kind }, base: NUMBERS.includes(text) ? 'number' : 'string' };
}

/** The shape with its plain value stored so, also inside a container or a codec. Nothing, if it has none. */
export function withStoredAs(shape: Shape, wanted: StoredAs): Shape | undefined {
  const changed = changedShape(shape, wanted);
  if (changed && UNPROVABLE.has(shape)) UNPROVABLE.add(changed);
  return changed;
}

function changedShape(shape: Shape, wanted: StoredAs): Shape | undefined {
  // The items of a typed array have their type already.
  if (shape.kind === 'adapted' && shape.type !== 'nonEmpty') return undefined;
  if (isLeafShape(shape)) {
    // One that is of that very type already has nothing to change.
    if (JSON.stringify(shape.kind === wanted.leaf.kind && shape) === JSON.stringify(wanted.leaf))
      return shape;
    if (shape.kind !== (wanted.base === 'number' ? 'double' : 'string')) return undefined;
    const leaf = { ...wanted.leaf };
    AS_PLAIN.add(leaf);
    return leaf;
  }
  switch (shape.kind) {
    case 'nullable':
    case 'option':
    case 'array':
    case 'set':
    case 'adapted':
    case 'codec': {
      const of = withStoredAs(shape.of, wanted);
      return of && { ...shape, of };
    }
    case 'map':
    case 'record': {
      const value = withStoredAs(shape.value, wanted);
      return value && { ...shape, value };
    }
    case 'tuple':
    case 'struct':
    case 'union':
    case 'bean':
    case 'json':
    case 'unknown':
    case 'anyOf':
    case 'lazy':
      return undefined;
  }
}
