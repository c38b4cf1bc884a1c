import ts from 'typescript';
import type { Analysis } from '../analysis.js';
import { emptinessOf } from '../flow/emptiness.js';
import { feedOf, filteredOut } from '../flow/filters.js';
import { implementationOf, returnsOf } from '../flow/functions.js';
import { BOTH, NEITHER, UNDEFINED, admittedBy, unionOf, type Nullish } from '../types/nullish.js';
import { isUntyped } from '../types/shapes.js';
import type { Entry } from './entry.js';

/** The empty values that, going by the types, may be sent in at this step. */
export function emptyInput(analysis: Analysis, entry: Entry, generic = NEITHER): Nullish {
  const admitted = admittedBy(analysis, entry.type, generic);
  return admitted && admitted & allowedByCode(analysis, entry, generic);
}

function allowedByCode(analysis: Analysis, entry: Entry, generic: Nullish): Nullish {
  const { input, inlet, step, type } = entry;
  if (!input) return BOTH & ~filteredOut(analysis, feedOf(step));
  if (inlet.isAwaited) return BOTH;
  if (inlet.path.length === 0) return emptinessOf(analysis, input, generic);
  if (inlet.path.length > 1) return BOTH;
  if (inlet.path[0].kind !== 'result') return BOTH & ~filteredOut(analysis, input);

  const code = implementationOf(analysis, input);
  if (!code || code.typeParameters) return BOTH;
  const returned = unionOf(returnsOf(code), (result) => emptinessOf(analysis, result, generic));
  // A block may end without a `return`, which shows in every type but `any`.
  return ts.isBlock(code.body) && !isUntyped(type) ? returned | UNDEFINED : returned;
}
