import ts from 'typescript';
import type { Analysis } from '../analysis.js';
import { NEITHER, unionOf, type Nullish } from '../types/nullish.js';
import { ruledOutBy } from './conditions.js';
import { callsBehind } from './functions.js';
import { SUBJECT } from './reference.js';
import { dressed, nameOf, receiverOf } from './syntax.js';

/** Functions that pass on only the items that their predicate accepts. */
const FILTERS = /^(filter|find(First|Last)?|(from|lift)Predicate|takeWhile|takeLeftWhile)$/;
/** Functions that pass on some or all of the items that they get, and no others. */
const KEEPS_ITEMS =
  /^((to)?(sort|reverse)(e?d|By)?|slice|take|drop|uniq|dedupe|head|last|tap|fromNull\w*)$/i;

/** Constants may name each other in a circle. */
const LONGEST = 12;

/** What the filters that made a collection or an Option rule out, of its items or of a `spelling` on them. */
export function filteredOut(
  analysis: Analysis,
  collection: ts.Expression | undefined,
  spelling = SUBJECT,
  steps = 0,
): Nullish {
  if (!collection || steps > LONGEST) return NEITHER;
  const before = (source: ts.Expression | undefined): Nullish =>
    filteredOut(analysis, source, spelling, steps + 1);
  const calls = callsBehind(analysis, collection);
  const name = nameOf(calls.at(-1)?.expression ?? collection) ?? '';
  if (name === 'pipe') return before(calls.at(0)?.arguments.at(-1));
  const isFilter = FILTERS.test(name);
  if (!isFilter && !KEEPS_ITEMS.test(name)) return NEITHER;

  const given = calls.flatMap((call) => [...call.arguments]);
  const receiver = calls.length > 0 ? receiverOf(calls[0].expression) : undefined;
  const sources = isPipeStage(collection) ? [feedOf(collection)] : [receiver, ...given];
  return (
    unionOf(isFilter ? given : [], (it) => ruledOutBy(analysis, it, true, spelling)) |
    unionOf(sources, before)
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
  const name = nameOf(call.expression);
  // The first argument of a free-standing `pipe` is the value.
  const isValue = name === 'pipe' && call.arguments[0] === node && !receiverOf(call.expression);
  return (name === 'pipe' || name === 'flow') && !isValue;
}
