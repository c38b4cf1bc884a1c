import { isRecord, rowShapeOf } from '#encoder';
import { describeValue } from '#errors';
import { membersOf, queryMismatch, type Frame, type Member } from '../frame/frame.js';
import { isAggregate, nodesIn, type Node } from '../plan/node.js';
import type { Order } from '../plan/plan.js';
import { SortOrder, fieldExpressions, termOf } from './builder.js';
import { conditionOf, isOpaque, comparableShapeOf } from './operators.js';
import { shortCircuits } from './short-circuit.js';
import { literalTerm, shapeOfValue, type Term } from './term.js';

/** The row of the callback that each column came from. */
const owners = new WeakMap<Node, object>();

/** Runs a callback that builds expressions. `termsOf` finds them in its result. */
function evaluate<R extends { readonly node: Node }>(
  frame: Frame,
  callback: unknown,
  termsOf: (result: unknown) => R[],
  isCondition = false,
): R[] {
  if (typeof callback !== 'function') {
    throw new TypeError(`expected a function of the row, got ${describeValue(callback)}`);
  }
  const { shape } = frame.type;
  if (rowShapeOf(shape) === shape && isOpaque(shape)) {
    const message = `${frame.type.name} is a class, a union or a codec, which expressions cannot look into; use a JavaScript function, or .as() with a plain type`;
    throw queryMismatch('type_mismatch', [], message);
  }
  const made: Term[] = [];
  const members = membersOf(frame);
  const row = fieldExpressions(members, (term) => made.push(term));
  for (const { node } of members) owners.set(node, row);
  const results = termsOf((callback as (row: object) => unknown)(row));

  const used = new Set(results.flatMap(({ node }) => [...nodesIn(node)]));
  if ([...used].some((node) => node.op === 'column' && owners.get(node) !== row)) {
    throw new TypeError('an expression can be used only in the callback that made it');
  }
  // Elsewhere a field may be taken only to leave it out, as in `({ active, ...rest }) => rest`.
  const counts = ({ op }: Node): boolean => isCondition || (op !== 'column' && op !== 'field');
  const lost = made.find(
    ({ node }) => node.type.kind === 'boolean' && counts(node) && !used.has(node),
  );
  if (lost || shortCircuits(callback, made)) {
    const which = lost ? `a condition on ${lost.path.join('.')}` : 'a condition';
    throw new TypeError(
      `${which} is not in the result, as happens with &&, ||, !, ?? and ?:. Use .and(), .or(), .not() and .coalesce()`,
    );
  }
  return results;
}

function expected(what: string, result: unknown): TypeError {
  const hint =
    typeof result === 'boolean' ? '; use .eq() and .not(), or a JavaScript filter()' : '';
  return new TypeError(`the callback must return ${what}, not ${describeValue(result)}${hint}`);
}

function checkRowWise<R extends { readonly node: Node }>(results: R[]): R[] {
  if (results.some(({ node }) => [...nodesIn(node)].some(isAggregate))) {
    throw queryMismatch(
      'type_mismatch',
      [],
      'an aggregate such as sum() belongs in groupBy().agg()',
    );
  }
  return results;
}

export function conditionFrom(frame: Frame, callback: unknown): Node {
  const termsOf = (result: unknown): Term[] => {
    const term = termOf(result);
    if (term) return [term];
    throw expected('a condition, such as row.qty.gt(2)', result);
  };
  return conditionOf(checkRowWise(evaluate(frame, callback, termsOf, true))[0]);
}

export function resultsFrom(frame: Frame, callback: unknown): Member[] {
  const members = membersOf(frame);
  return evaluate(frame, callback, (result) => {
    if (termOf(result) || !isRecord(result)) throw expected('an object of expressions', result);
    return Object.entries(result).map(([key, value]) => {
      const { node, shape } = termOf(value) ?? literalTerm(value, shapeOfValue(value), [key]);
      // A field under its own name is the same field, as in `{ ...row }`.
      const own = node.op === 'column' ? members[node.index] : undefined;
      return own?.key === key
        ? { key, column: own.column ?? key, node, shape, optional: false }
        : { key, node, shape, optional: false };
    });
  });
}

export function selectionFrom(frame: Frame, callback: unknown): Member[] {
  return checkRowWise(resultsFrom(frame, callback));
}

export function orderOf({ term, isDescending }: SortOrder): Order {
  comparableShapeOf(term);
  return { node: term.node, isDescending };
}

export function orderFrom(frame: Frame, callback: unknown): Order[] {
  const termsOf = (result: unknown): Order[] =>
    [result].flat().map((key) => {
      const term = termOf(key);
      if (term) return orderOf(new SortOrder(term, false));
      if (key instanceof SortOrder) return orderOf(key);
      throw expected('what to sort by, such as row.qty.desc()', key);
    });
  return checkRowWise(evaluate(frame, callback, termsOf));
}
