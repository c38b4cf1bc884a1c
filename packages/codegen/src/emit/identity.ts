import { perShape, type Shape } from '#encoder';
import { cached } from '../cached.js';
import { UNPROVABLE, childShapes, type DerivedStruct } from '../derive/model.js';
import { keyOf } from '../derive/type-facts.js';

/**
 * Numbers shapes, giving equal ones the same number. Each `@encoder` type is derived under its own
 * tags, and most of what two of them share comes out the same.
 */
export function shapeNumbering(): (shape: Shape) => number {
  const numbers = new Map<string, number>();
  const numbered = perShape((shape): { number: number } => {
    const facts = factsOf(shape);
    const description = `${shape.kind} ${childShapes(shape).map(numberOf).join()} ${facts === undefined ? '' : JSON.stringify(facts)}`;
    return { number: cached(numbers, description, () => numbers.size) };
  });
  const numberOf = (shape: Shape): number => numbered(shape).number;
  return numberOf;
}

/** What could differ between two shapes at the same place in the same type. */
function factsOf(shape: Shape): unknown {
  if (shape.kind === 'union')
    return [shape.tag, shape.flat !== undefined, shape.variants.map(({ key }) => key)];
  if (shape.kind === 'bean') return UNPROVABLE.has(shape);
  if (shape.kind !== 'struct') return undefined;
  const { type, tag, fields } = shape as DerivedStruct;
  return [keyOf([type]), JSON.stringify(tag, spell), fields.map(({ column }) => column)];
}

function spell(_: string, value: unknown): unknown {
  return typeof value === 'bigint' ? `${value}n` : value;
}
