import ts from 'typescript';
import type { Analysis } from '../analysis.js';
import { amongItems, emptinessOf, returnedBy } from '../flow/emptiness.js';
import { feedOf, filteredOut } from '../flow/filters.js';
import { implementationOf } from '../flow/functions.js';
import { isHandedPayload } from '../flow/payloads.js';
import { BOTH, NEITHER, admittedBy, type Nullish } from '../types/nullish.js';
import { isUntyped } from '../types/shapes.js';
import type { Entry } from './entry.js';
import { isDirect } from './inlets.js';

/** The empty values that, going by the types, may be sent in at this step. */
export function emptyInput(analysis: Analysis, entry: Entry, generic = NEITHER): Nullish {
  const admitted = admittedBy(analysis, entry.type, generic);
  return admitted && admitted & allowedByCode(analysis, entry, generic);
}

function allowedByCode(analysis: Analysis, entry: Entry, generic: Nullish): Nullish {
  const { input, inlet, step, type } = entry;
  const among = (items: ts.Expression | undefined): Nullish =>
    (isUntyped(type) ? amongItems(analysis, items, generic) : BOTH) & ~filteredOut(analysis, items);
  if (!input) {
    const isPassedOn =
      isUntyped(type) && isDirect(inlet) && isHandedPayload(analysis, step, Number(inlet.position));
    return isPassedOn ? NEITHER : among(feedOf(step));
  }
  if (inlet.isAwaited) return BOTH;
  if (inlet.path.length === 0) return emptinessOf(analysis, input, generic);
  if (inlet.path.length > 1) return BOTH;
  if (inlet.path[0].kind !== 'result') return among(input);
  const code = implementationOf(analysis, input);
  return code && !code.typeParameters ? returnedBy(analysis, code, generic) : BOTH;
}
