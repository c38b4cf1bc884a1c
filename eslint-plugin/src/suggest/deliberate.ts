import ts from 'typescript';
import type { Analysis } from '../analysis.js';
import { emptyInput } from '../entries/empty-input.js';
import type { Entry } from '../entries/entry.js';
import { survivors } from '../entries/safeguards.js';
import { ruledOutAt } from '../flow/guards.js';
import { referenceOf, scopeOf } from '../flow/reference.js';
import { bare, isDefaulting } from '../flow/syntax.js';
import { NULL, UNDEFINED, spelledBy } from '../types/nullish.js';
import { membersOf } from '../types/shapes.js';

/**
 * Whether the null may be meant, so that a None in its place would change what the program says:
 * `DEFAULT NULL` is not "no default", and a patch that clears a field is not one that leaves it.
 */
export function isDeliberate(analysis: Analysis, entry: Entry): boolean {
  // Where the type denies null, the author cannot have meant one.
  const sent = emptyInput(analysis, entry);
  if (!sent) return false;
  return isWrittenOut(entry) || (!!(sent & NULL) && setsAbsenceApart(analysis, entry));
}

/** `some(null)`, or `some(value ?? null)`. */
function isWrittenOut({ input, type }: Entry): boolean {
  const value = input && bare(input);
  const isDefaulted = value && ts.isBinaryExpression(value) && isDefaulting(value);
  if (isDefaulted && value.right.kind === ts.SyntaxKind.NullKeyword) return true;
  return membersOf(type).every(spelledBy);
}

/** The code makes None of undefined or of a missing key, and lets null through. */
function setsAbsenceApart(analysis: Analysis, entry: Entry): boolean {
  if (!(survivors(analysis, entry) & UNDEFINED)) return true;
  const value = entry.input && bare(entry.input);
  if (!value) return false;
  const reference = referenceOf(analysis, value);
  // Here a test for the key counts, whatever else may be stored under it.
  const read = reference.read && { ...reference.read, absent: UNDEFINED };
  const ruledOut = ruledOutAt(analysis, value, scopeOf(analysis, value), { ...reference, read });
  return ruledOut === UNDEFINED;
}
