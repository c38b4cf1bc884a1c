import ts from 'typescript';
import type { Analysis } from '../analysis.js';
import { NULL } from '../types/nullish.js';
import { isUntyped, typeArgumentsOf } from '../types/shapes.js';
import { ruledOut, ruledOutBy } from './conditions.js';
import { asserts, byHelper, predicateOf, type Guard } from './guards.js';
import { SUBJECT, asSubject, indexed, isReferenceTo, type Reference } from './reference.js';
import { callOn, parseOf, successOf } from './schemas.js';
import { bare, nameOf, receiverOf } from './syntax.js';

/** A guard that is met once a schema, a type guard or a test of each value has vouched for a map. */
export function validation(analysis: Analysis, map: Reference): Guard {
  const branch: Guard['branch'] = (condition, outcome) => {
    const node = bare(condition);
    if (ts.isPrefixUnaryExpression(node)) return branch(node.operand, !outcome);
    if (ts.isBinaryExpression(node)) {
      const joint = outcome ? ts.SyntaxKind.AmpersandAmpersandToken : ts.SyntaxKind.BarBarToken;
      if (node.operatorToken.kind !== joint) return false;
      return branch(node.left, outcome) || branch(node.right, outcome);
    }
    if (testsEveryValue(analysis, node, outcome, map) || successOf(analysis, node, outcome, map))
      return true;
    const call = outcome && callOn(analysis, node, map);
    return !!call && guardsContents(analysis, call);
  };
  return {
    acceptsDefault: false,
    branch,
    loop: (loop) => leavesNoNull(analysis, loop, map),
    completion: (expression) =>
      parseOf(analysis, expression, map) !== undefined ||
      asserts(analysis, expression, branch) ||
      byHelper(analysis, expression, map, (inner) => validation(analysis, inner)),
  };
}

/** `isLabels(x)` vouches for what is in `x`; `isObject(x)` and `Array.isArray(x)` do not. */
function guardsContents(analysis: Analysis, call: ts.CallExpression): boolean {
  const type = predicateOf(analysis, call)?.type;
  if (!type || !(type.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection))) return false;
  const contents = type.getStringIndexType() ?? typeArgumentsOf(analysis, type).at(-1);
  return contents ? !isUntyped(contents) : type.getProperties().length > 0;
}

/** How a value is spelled on the items of `Object.values(map)`, its entries or its keys. */
function valueIn(
  analysis: Analysis,
  items: ts.Expression | undefined,
  map: Reference,
): string | undefined {
  const call = items && callOn(analysis, items, map);
  const name = call && nameOf(call.expression);
  if (name === 'entries') return `${SUBJECT}.1`;
  if (name === 'keys') return indexed(map.spelling, SUBJECT);
  return name === 'values' ? SUBJECT : undefined;
}

/** `every(isText)` was true of the values, or `some(isNull)` was false. */
function testsEveryValue(
  analysis: Analysis,
  node: ts.Expression,
  outcome: boolean,
  map: Reference,
): boolean {
  if (!ts.isCallExpression(node) || nameOf(node.expression) !== (outcome ? 'every' : 'some'))
    return false;
  const spelling = valueIn(analysis, receiverOf(node.expression), map);
  if (spelling === undefined) return false;
  return node.arguments.some(
    (predicate) => ruledOutBy(analysis, predicate, outcome, spelling, map.calls) & NULL,
  );
}

/** A loop over the map that throws, returns or deletes the entry if it meets a null. */
function leavesNoNull(analysis: Analysis, loop: ts.ForInOrOfStatement, map: Reference): boolean {
  const isOverKeys = ts.isForInStatement(loop) && isReferenceTo(analysis, loop.expression, map);
  const spelling = isOverKeys
    ? indexed(map.spelling, SUBJECT)
    : valueIn(analysis, loop.expression, map);
  if (spelling === undefined || !ts.isVariableDeclarationList(loop.initializer)) return false;
  const bindings = new Map([
    ...(map.bindings ?? []),
    ...asSubject(loop.initializer.declarations[0]),
  ]);
  const value = { ...map, spelling, bindings };
  const statementsOf = (body: ts.Statement): readonly ts.Statement[] =>
    ts.isBlock(body) ? body.statements : [body];
  const disposes = (it: ts.Statement): boolean => {
    if (!ts.isExpressionStatement(it)) return ts.isThrowStatement(it) || ts.isReturnStatement(it);
    const holder = ts.isDeleteExpression(it.expression) && receiverOf(it.expression.expression);
    return !!holder && isReferenceTo(analysis, holder, map);
  };
  return statementsOf(loop.statement)
    .filter(ts.isIfStatement)
    .filter((test) => statementsOf(test.thenStatement).some(disposes))
    .some((test) => ruledOut(analysis, test.expression, false, value) & NULL);
}
