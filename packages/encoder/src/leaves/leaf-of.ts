import type { LeafShape, Shape } from '../shape.js';
import type { Leaf } from './leaf.js';
import { flagsLeaf, kindOfLiteral, oneOfLeaf, templateLeaf } from './literals.js';
import { plainLeafOf } from './plain.js';
import { numberOrBigintLeaf, safeIntLeaf } from './safe-int.js';

export function leafOfShape(shape: LeafShape): Leaf {
  return (refinedLeafOf(shape) ?? plainLeafOf(shape)) as Leaf;
}

/** The leaves that take only some of their column's values. */
export function refinedLeafOf(shape: Shape): Leaf | undefined {
  if (shape.kind === 'safeInt') return safeIntLeaf;
  if (shape.kind === 'numberOrBigint') return numberOrBigintLeaf;
  if (shape.kind === 'template') return templateLeaf([shape]);
  if (shape.kind === 'templates') return templateLeaf(shape.templates);
  if (shape.kind !== 'oneOf') return undefined;
  const base = leafOfShape({ kind: shape.of ?? kindOfLiteral(shape.members[0]) });
  return (shape.isFlags ? flagsLeaf : oneOfLeaf)(shape.members, base);
}
