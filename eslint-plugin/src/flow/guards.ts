import ts from 'typescript';
import type { Analysis } from '../analysis.js';
import type { Nullish } from '../types/nullish.js';
import { isUntyped, typeArgumentsOf } from '../types/shapes.js';
import { byEquality, dereferences, ruledOut } from './conditions.js';
import { filteredOut } from './filters.js';
import { isReferenceTo, spell, type Reference } from './reference.js';
import { bare, nameOf, receiverOf, resolved } from './syntax.js';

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

/** A guard that is met once a schema or a type guard has vouched for the value's contents. */
export function validation(analysis: Analysis, use: ts.Expression): Guard {
  const reference = referenceOf(analysis, use);
  const callOn = (expression: ts.Expression): ts.CallExpression | undefined => {
    const node = bare(ts.isAwaitExpression(expression) ? expression.expression : expression);
    const isOn = (argument: ts.Expression): boolean => isReferenceTo(analysis, argument, reference);
    return ts.isCallExpression(node) && node.arguments.some(isOn) ? node : undefined;
  };
  const branch: Guard['branch'] = (condition, outcome) => {
    const node = bare(condition);
    if (ts.isPrefixUnaryExpression(node)) return branch(node.operand, !outcome);
    if (ts.isBinaryExpression(node)) {
      const joint = outcome ? ts.SyntaxKind.AmpersandAmpersandToken : ts.SyntaxKind.BarBarToken;
      if (node.operatorToken.kind !== joint) return false;
      return branch(node.left, outcome) || branch(node.right, outcome);
    }
    const verdict = nameOf(node) === 'success' ? receiverOf(node) : undefined;
    const call = outcome && callOn(verdict ? resolved(analysis, verdict) : node);
    return !!call && (verdict !== undefined || guardsContents(analysis, call));
  };
  return {
    acceptsDefault: false,
    branch,
    completion(expression) {
      const call = callOn(expression);
      const isParse = call && /^parse(Async)?$/.test(nameOf(call.expression) ?? '');
      return isParse || asserts(analysis, expression, branch);
    },
  };
}

function referenceOf(analysis: Analysis, use: ts.Expression): Reference {
  return { spelling: spell(analysis, use) ?? '' };
}

/** `assert(condition)` and `assertIsX(value)` act as a branch that was taken. */
function asserts(analysis: Analysis, node: ts.Expression, branch: Guard['branch']): boolean {
  if (!ts.isCallExpression(node) || !ts.isExpressionStatement(node.parent)) return false;
  const predicate = predicateOf(analysis, node);
  if (predicate?.kind !== ts.TypePredicateKind.AssertsIdentifier) return false;
  const condition = predicate.type ? node : node.arguments.at(predicate.parameterIndex);
  return condition !== undefined && branch(condition, true);
}

/** `isLabels(x)` vouches for what is in `x`; `isObject(x)` and `Array.isArray(x)` do not. */
function guardsContents(analysis: Analysis, call: ts.CallExpression): boolean {
  const type = predicateOf(analysis, call)?.type;
  if (!type || !(type.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection))) return false;
  const contents = type.getStringIndexType() ?? typeArgumentsOf(analysis, type).at(-1);
  return contents ? !isUntyped(contents) : type.getProperties().length > 0;
}

function predicateOf({ checker }: Analysis, call: ts.CallExpression): ts.TypePredicate | undefined {
  const signature = checker.getResolvedSignature(call);
  return signature && checker.getTypePredicateOfSignature(signature);
}
