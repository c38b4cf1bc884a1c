import ts from 'typescript';
import type { Analysis } from '../analysis.js';
import { NEITHER, unionOf, type Nullish } from '../types/nullish.js';
import { ruledOutBy } from './conditions.js';
import { SUBJECT } from './reference.js';
import { dressed, nameOf, receiverOf, resolved } from './syntax.js';

const KEEPS_ITEMS = /^(filter|sort|toSorted|reverse|toReversed|slice)$/;

/** What the filters that made a collection rule out, of its items or of a `spelling` on them. */
export function filteredOut(
  analysis: Analysis,
  collection: ts.Expression | undefined,
  spelling = SUBJECT,
): Nullish {
  const call = collection && resolved(analysis, collection);
  if (!call || !ts.isCallExpression(call)) return NEITHER;
  const name = nameOf(call.expression) ?? '';
  if (!KEEPS_ITEMS.test(name)) return NEITHER;
  const predicates = name === 'filter' ? call.arguments.slice(-1) : [];
  const receiver = receiverOf(call.expression);
  return (
    unionOf(predicates, (predicate) => ruledOutBy(analysis, predicate, true, spelling)) |
    // A receiver that is a name could lead back here.
    (receiver && ts.isCallExpression(receiver)
      ? filteredOut(analysis, receiver, spelling)
      : NEITHER)
  );
}

/** What a callback is run over: the `xs` of `xs.map(f)`, `map(xs, f)` or `pipe(xs, map(f))`. */
export function feedOf(callback: ts.Node): ts.Expression | undefined {
  const argument = dressed(callback);
  const call = argument.parent;
  if (!ts.isCallExpression(call)) return undefined;
  const position = call.arguments.indexOf(argument as ts.Expression);
  if (position !== 0) return position > 0 ? call.arguments[position - 1] : undefined;
  return (isPipeStage(call) ? feedOf(call) : undefined) ?? receiverOf(call.expression);
}

/** Whether the node is a function in a `pipe` or `flow`, whose result goes to the next one. */
export function isPipeStage(node: ts.Node): boolean {
  const call = node.parent;
  if (!ts.isCallExpression(call) || call.expression === node) return false;
  return /^(pipe|flow)$/.test(nameOf(call.expression) ?? '');
}
