import { perShape, type Shape } from '#encoder';
import { partsOf } from './model.js';

export interface Size {
  /** How many arrays, maps and structs enclose its deepest value. */
  readonly depth: number;
}

export const measure: (shape: Shape) => Size = perShape((shape): Size => {
  const parts = partsOf(shape).map(measure);
  const isLevel =
    shape.kind === 'struct' ||
    (parts.length > 0 && shape.kind !== 'nullable' && shape.kind !== 'option');
  return { depth: parts.reduce((most, { depth }) => Math.max(most, depth), 0) + (isLevel ? 1 : 0) };
});
