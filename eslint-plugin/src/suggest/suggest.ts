import ts from 'typescript';
import type { Analysis } from '../analysis.js';
import type { Entry } from '../entries/entry.js';
import { thrownOn } from '../entries/safeguards.js';
import { spelledBy } from '../types/nullish.js';
import { optionType } from '../types/option-type.js';
import { hasProperties } from '../types/shapes.js';
import { isInvocation } from '../types/signatures.js';
import { asLookup, asSafeConstructor } from './constructors.js';
import { isDeliberate } from './deliberate.js';
import type { Suggestion } from './edit.js';
import { asSafeMap, followedByFlatMap } from './maps.js';

/** The nearest rewrite, in the library's own words, after which no null gets in. */
export function suggestionFor(analysis: Analysis, entry: Entry): Suggestion | undefined {
  const isUnwelcome = [isDeliberate, countsOnSome, countsOnNull].some((test) =>
    test(analysis, entry),
  );
  if (isUnwelcome) return undefined;
  return (
    asLookup(analysis, entry) ??
    asSafeConstructor(analysis, entry) ??
    asSafeMap(analysis, entry) ??
    // A step that throws is not mended by what comes after it.
    (thrownOn(analysis, entry) ? undefined : followedByFlatMap(analysis, entry))
  );
}

/** Every rewrite may give None, which would not compile where only a Some will do. */
function countsOnSome(analysis: Analysis, { step, option }: Entry): boolean {
  const isOnlySome = (type: ts.Type): boolean => {
    const found = type.isUnion() ? undefined : optionType(analysis, type);
    return !!found && (type.isIntersection() || hasProperties(type, found.field ?? 'value'));
  };
  if (!isOnlySome(option.type)) return false;
  const { parent } = step;
  if (ts.isPropertyAccessExpression(parent)) return parent.name.text === (option.field ?? 'value');
  // What is expected of an argument may have been inferred from that very argument.
  const expected = isInvocation(parent) ? undefined : analysis.checker.getContextualType(step);
  return expected !== undefined && isOnlySome(expected);
}

/** Every rewrite takes null out of the type, which `.orDefault(null)` needs to be there. */
function countsOnNull({ checker }: Analysis, { step: { parent } }: Entry): boolean {
  const next = ts.isPropertyAccessExpression(parent) ? parent.parent : undefined;
  if (!next || !ts.isCallExpression(next)) return false;
  const hasOwnType = checker.getTypeAtLocation(parent).getCallSignatures().at(0)?.typeParameters;
  return !hasOwnType && next.arguments.some((it) => spelledBy(checker.getTypeAtLocation(it)));
}
