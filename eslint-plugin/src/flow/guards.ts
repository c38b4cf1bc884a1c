import ts from 'typescript';
import type { Analysis } from '../analysis.js';
import { BOTH, eachOf, type Nullish } from '../types/nullish.js';
import { byEquality, dereferences, ruledOut } from './conditions.js';
import { filteredOut } from './filters.js';
import { implementationOf, isAsync } from './functions.js';
import { byInsertion, byKeys } from './presence.js';
import { enforces, isGuardedAt } from './reaching.js';
import { asSubject, isInReach, spell, within, type Reference } from './reference.js';
import { parseOf, refusedBy } from './schemas.js';
import { bare } from './syntax.js';

/** Says which events, on the way to a use of a reference, make it safe. */
export interface Guard {
  /** A condition had this outcome. */
  branch(condition: ts.Expression, outcome: boolean): boolean;
  /** An expression ran and did not throw. */
  completion(expression: ts.Expression): boolean;
  /** A `switch` found its subject equal, or unequal, to a label. */
  label?(subject: ts.Expression, label: ts.Expression, equal: boolean): boolean;
  /** A variable or a parameter takes the items of a collection. */
  iteration?(item: ts.Node, collection: ts.Expression | undefined): boolean;
  /** A loop ran to its end. */
  loop?(loop: ts.ForInOrOfStatement): boolean;
  /** Whether `??=` is enough. */
  readonly acceptsDefault: boolean;
}

/** A guard that is met once the value cannot be `empty`. `use` is where the code reads it. */
export function against(
  analysis: Analysis,
  empty: Nullish,
  reference: Reference,
  use?: ts.Expression,
): Guard {
  const isMet = (nullish: Nullish): boolean => (nullish & empty) === empty;
  const branch: Guard['branch'] = (condition, outcome) =>
    isMet(ruledOut(analysis, condition, outcome, reference));
  return {
    acceptsDefault: true,
    branch,
    completion: (expression) =>
      dereferences(analysis, expression, reference) ||
      asserts(analysis, expression, branch) ||
      isMet(byInsertion(analysis, expression, reference)) ||
      isMet(refusedBy(analysis, parseOf(analysis, expression, reference))) ||
      byHelper(analysis, expression, reference, (inner) => against(analysis, empty, inner)),
    label: (subject, label, equal) =>
      subject.kind === ts.SyntaxKind.TrueKeyword
        ? branch(label, equal)
        : isMet(byEquality(analysis, subject, label, { equal, isLoose: false }, reference)),
    iteration: (item, collection) =>
      !!use &&
      isMet(
        filteredOut(analysis, collection, spell(analysis, use, asSubject(item)) ?? '') |
          byKeys(analysis, item, collection, reference),
      ),
  };
}

/** The empty values that the code of `scope` has ruled out by the time it gets to `node`. */
export function ruledOutAt(
  analysis: Analysis,
  node: ts.Node,
  scope: ts.Node,
  reference: Reference,
): Nullish {
  return eachOf(BOTH, (empty) =>
    isGuardedAt(analysis, node, scope, against(analysis, empty, reference)),
  );
}

/** Whether the expression calls a helper that throws unless its own code meets the guard. */
export function byHelper(
  analysis: Analysis,
  expression: ts.Expression,
  reference: Reference,
  guardOf: (inner: Reference) => Guard,
): boolean {
  const isAwaited = ts.isAwaitExpression(expression);
  const call = bare(isAwaited ? expression.expression : expression);
  if (!ts.isCallExpression(call) || !isInReach(analysis, call, reference)) return false;
  const code = implementationOf(analysis, call.expression);
  if (!code || code.asteriskToken || (isAsync(code) && !isAwaited)) return false;
  return enforces(analysis, code, guardOf(within(analysis, call, code, reference)));
}

/** `assert(condition)` and `assertIsX(value)` act as a branch that was taken. */
export function asserts(analysis: Analysis, node: ts.Expression, branch: Guard['branch']): boolean {
  if (!ts.isCallExpression(node) || !ts.isExpressionStatement(node.parent)) return false;
  const predicate = predicateOf(analysis, node);
  if (predicate?.kind !== ts.TypePredicateKind.AssertsIdentifier) return false;
  const condition = predicate.type ? node : node.arguments.at(predicate.parameterIndex);
  return condition !== undefined && branch(condition, true);
}

export function predicateOf(
  { checker }: Analysis,
  call: ts.CallExpression,
): ts.TypePredicate | undefined {
  const signature = checker.getResolvedSignature(call);
  return signature && checker.getTypePredicateOfSignature(signature);
}
