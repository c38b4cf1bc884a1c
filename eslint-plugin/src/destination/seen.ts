import type { Analysis } from '../analysis.js';
import type { Entry } from '../entries/entry.js';
import { BOTH, admittedBy, eachOf, type Nullish } from '../types/nullish.js';
import { routeToPayload } from '../types/option-type.js';
import { ITEM } from '../types/path.js';
import { allowsFor } from './declared.js';
import { startSearch } from './search.js';
import { isSeen } from './uses.js';

/** Those of the empty values in the Some that code further on can mistake for a value. */
export function seenAfter(analysis: Analysis, entry: Entry, held: Nullish): Nullish {
  const { step, form } = entry;
  const type = analysis.checker.getTypeAtLocation(step);
  const route = form === 'literal' ? [ITEM] : routeToPayload(analysis, type);
  if (!route) return held;
  const isWritten = 'typeArguments' in step && step.typeArguments !== undefined;
  return eachOf(held, (empty) => {
    const search = startSearch(
      analysis,
      empty,
      (admittedBy(analysis, entry.type, BOTH) & empty) !== 0,
    );
    return !(isWritten && allowsFor(search, type, route)) && isSeen(search, step, route);
  });
}
