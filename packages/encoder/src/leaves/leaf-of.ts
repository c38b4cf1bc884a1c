import type { LeafShape, Shape } from '../shape.js';
import type { Leaf } from './leaf.js';
import { flagsLeaf, kindOfLiteral, oneOfLeaf, templateLeaf } from './literals.js';
import { plainLeafOf } from './plain.js';
import { numberOrBigintLeaf, safeIntLeaf } from './safe-int.js';

export function leafOf(shape: LeafShape): Leaf {
  return (refinedLeafOf(shape) ?? plainLeafOf(shape)) as Leaf;
}

/** The leaves that take only some of their column's values. */
export function refinedLeafOf(shape: Shape): Leaf | undefined {
  switch (shape.kind) {
    case 'safeInt':
      return safeIntLeaf;
    case 'numberOrBigint':
      return numberOrBigintLeaf;
    case 'oneOf':
      return (shape.isFlags ? flagsLeaf : oneOfLeaf)(
        shape.members,
        leafOf({ kind: shape.of ?? kindOfLiteral(shape.members[0]) }),
      );
    case 'template':
      return templateLeaf([shape]);
    default:
      return shape.kind === 'templates' ? templateLeaf(shape.templates) : undefined;
  }
}
