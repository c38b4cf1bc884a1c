import ts from 'typescript';
import type { Analysis } from '../analysis.js';
import { NULL } from '../types/nullish.js';
import { isUntyped, typeArgumentsOf } from '../types/shapes.js';
import { ruledOut, ruledOutBy } from './conditions.js';
import { asserts, predicateOf, referenceOf, type Guard } from './guards.js';
import { SUBJECT, isReferenceTo, type Reference } from './reference.js';
import { bare, nameOf, receiverOf, resolved } from './syntax.js';

/** A guard that is met once a schema, a type guard or a test of each value has vouched for a map. */
export function validation(analysis: Analysis, use: ts.Expression): Guard {
  const map = referenceOf(analysis, use);
  const branch: Guard['branch'] = (condition, outcome) => {
    const node = bare(condition);
    if (ts.isPrefixUnaryExpression(node)) return branch(node.operand, !outcome);
    if (ts.isBinaryExpression(node)) {
      const joint = outcome ? ts.SyntaxKind.AmpersandAmpersandToken : ts.SyntaxKind.BarBarToken;
      if (node.operatorToken.kind !== joint) return false;
      return branch(node.left, outcome) || branch(node.right, outcome);
    }
    if (testsEveryValue(analysis, node, outcome, map)) return true;
    // `schema.safeParse(map).success`, or `isLabels(map)`.
    const verdict = nameOf(node) === 'success' ? receiverOf(node) : undefined;
    const call = outcome && callOn(analysis, verdict ? resolved(analysis, verdict) : node, map);
    return !!call && (verdict !== undefined || guardsContents(analysis, call));
  };
  return {
    acceptsDefault: false,
    branch,
    loop: (loop) => leavesAtNull(analysis, loop, map),
    completion(expression) {
      const call = callOn(analysis, expression, map);
      const isParse = call !== undefined && /^parse(Async)?$/.test(nameOf(call.expression) ?? '');
      return isParse || asserts(analysis, expression, branch);
    },
  };
}

function callOn(
  analysis: Analysis,
  expression: ts.Expression,
  map: Reference,
): ts.CallExpression | undefined {
  const node = bare(ts.isAwaitExpression(expression) ? expression.expression : expression);
  if (!ts.isCallExpression(node)) return undefined;
  return node.arguments.some((it) => isReferenceTo(analysis, it, map)) ? node : undefined;
}

/** `isLabels(x)` vouches for what is in `x`; `isObject(x)` and `Array.isArray(x)` do not. */
function guardsContents(analysis: Analysis, call: ts.CallExpression): boolean {
  const type = predicateOf(analysis, call)?.type;
  if (!type || !(type.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection))) return false;
  const contents = type.getStringIndexType() ?? typeArgumentsOf(analysis, type).at(-1);
  return contents ? !isUntyped(contents) : type.getProperties().length > 0;
}

/** How a value is spelled on the items of `Object.values(map)` or `Object.entries(map)`. */
function valueIn(
  analysis: Analysis,
  items: ts.Expression | undefined,
  map: Reference,
): string | undefined {
  const call = items && callOn(analysis, items, map);
  const name = call && nameOf(call.expression);
  if (name === 'entries') return `${SUBJECT}.1`;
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
    (predicate) => ruledOutBy(analysis, predicate, outcome, spelling) & NULL,
  );
}

/** A loop over the values that throws or returns if it meets a null. */
function leavesAtNull(analysis: Analysis, loop: ts.ForOfStatement, map: Reference): boolean {
  const spelling = valueIn(analysis, loop.expression, map);
  if (spelling === undefined || !ts.isVariableDeclarationList(loop.initializer)) return false;
  const value = { spelling, subject: loop.initializer.declarations[0] };
  const statementsOf = (body: ts.Statement): readonly ts.Statement[] =>
    ts.isBlock(body) ? body.statements : [body];
  return statementsOf(loop.statement)
    .filter(ts.isIfStatement)
    .filter((test) =>
      statementsOf(test.thenStatement).some(
        (it) => ts.isThrowStatement(it) || ts.isReturnStatement(it),
      ),
    )
    .some((test) => ruledOut(analysis, test.expression, false, value) & NULL);
}
