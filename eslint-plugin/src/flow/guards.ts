import ts from 'typescript';
import type { Analysis } from '../analysis.js';
import type { Nullish } from '../types/nullish.js';
import { byEquality, dereferences, ruledOut } from './conditions.js';
import { filteredOut } from './filters.js';
import { spell, type Reference } from './reference.js';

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
  loop?(loop: ts.ForOfStatement): boolean;
  /** Whether `??=` is enough. */
  readonly acceptsDefault: boolean;
}

/** A guard that is met once the value cannot be `empty`. */
export function against(analysis: Analysis, empty: Nullish, use: ts.Expression): Guard {
  const reference = referenceOf(analysis, use);
  const isMet = (nullish: Nullish): boolean => (nullish & empty) === empty;
  const branch: Guard['branch'] = (condition, outcome) =>
    isMet(ruledOut(analysis, condition, outcome, reference));
  return {
    acceptsDefault: true,
    branch,
    completion: (expression) =>
      dereferences(analysis, expression, reference) || asserts(analysis, expression, branch),
    label: (subject, label, equal) =>
      subject.kind === ts.SyntaxKind.TrueKeyword
        ? branch(label, equal)
        : isMet(byEquality(analysis, subject, label, { equal, isLoose: false }, reference)),
    iteration: (item, collection) =>
      isMet(filteredOut(analysis, collection, spell(analysis, use, item) ?? '')),
  };
}

export function referenceOf(analysis: Analysis, use: ts.Expression): Reference {
  return { spelling: spell(analysis, use) ?? '' };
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
