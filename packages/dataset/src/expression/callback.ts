// Runs the callbacks of `select`, `where` and their like, and checks what they give.
import { isRecord, rowShapeOf } from '#encoder';
import { describeValue } from '#errors';
import { membersOf, queryMismatch, type Frame, type Member } from '../frame/frame.js';
import { CONDITION } from '../functions/parameters.js';
import { isAggregate, isWindow, lacksWindow, nodesIn, type Node } from '../plan/node.js';
import type { Order } from '../plan/plan.js';
import { fieldExpressions } from './builder.js';
import { termOf } from './handles.js';
import { isOpaque } from './operands.js';
import { ordersOf } from './order.js';
import { shortCircuits } from './short-circuit.js';
import { termOfOperand, type Term } from './term.js';
import { traced } from './trace.js';

/** The call of a callback that each column came from. */
const owners = new WeakMap<Node, object>();

/** The members of each row that a callback is given. */
type Rows = readonly (readonly Member[])[];

/** The members of a frame's row, for a callback. Its columns count from `first`. */
export function rowOf(frame: Frame, first = 0): Member[] {
  const { name, shape } = frame.type;
  if (rowShapeOf(shape) !== shape || !isOpaque(shape)) return membersOf(frame, first);
  const message = `${name} is a class, a union or a codec, which expressions cannot look into; use a JavaScript function, or .as() with a plain type`;
  throw queryMismatch('type_mismatch', [], message);
}

/** Runs a callback that builds expressions. `termsOf` finds them in its result. */
function evaluate<R extends { readonly node: Node }>(
  rows: Rows,
  callback: unknown,
  termsOf: (result: unknown) => R[],
  isCondition = false,
): R[] {
  if (typeof callback !== 'function') {
    throw new TypeError(`expected a function of the row, got ${describeValue(callback)}`);
  }
  for (const { node } of rows.flat()) owners.set(node, rows);
  const run = callback as (...rows: object[]) => unknown;
  const [results, trace] = traced(() =>
    termsOf(run(...rows.map((members) => fieldExpressions(members)))),
  );

  const kept = new Set(results.flatMap(({ node }) => [...nodesIn(node)]));
  if ([...kept].some((node) => node.op === 'column' && owners.get(node) !== rows)) {
    throw new TypeError('an expression can be used only in the callback that made it');
  }
  if ([...kept].some(lacksWindow)) {
    throw new TypeError('a rank, lag() or lead() needs its window, as .over({ orderBy: […] })');
  }
  // Elsewhere a field may be taken only to leave it out, as in `({ active, ...rest }) => rest`.
  const counts = ({ op }: Node): boolean =>
    op !== 'literal' && (isCondition || (op !== 'column' && op !== 'field'));
  const lost = trace.made.find(
    ({ node }) =>
      node.type.kind === 'boolean' && counts(node) && !kept.has(node) && !trace.used.has(node),
  );
  if (lost || shortCircuits(callback, trace)) {
    const which = lost?.path.length ? `a condition on ${lost.path.join('.')}` : 'a condition';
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
  if (!results.some(({ node }) => [...nodesIn(node)].some(isAggregate))) return results;
  const message = 'an aggregate such as sum() belongs in groupBy().agg(), or needs .over()';
  throw queryMismatch('type_mismatch', [], message);
}

export function conditionFrom(rows: Rows, callback: unknown): Node {
  const termsOf = (result: unknown): Term[] => {
    const term = termOf(result);
    if (term) return [term];
    throw expected('a condition, such as row.qty.gt(2)', result);
  };
  const [term] = checkRowWise(evaluate(rows, callback, termsOf, true));
  const { node } = CONDITION(term);
  if (rows.length === 1 || ![...nodesIn(node)].some(isWindow)) return node;
  throw queryMismatch('type_mismatch', [], "a window cannot be in a join's `on`; select it first");
}

export function resultsFrom(frame: Frame, callback: unknown): Member[] {
  const members = rowOf(frame);
  return evaluate([members], callback, (result) => {
    if (termOf(result) || !isRecord(result)) throw expected('an object of expressions', result);
    return Object.entries(result).map(([key, value]) => {
      const { node, shape } = termOf(value) ?? termOfOperand({ value }, [key]);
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

export function orderFrom(frame: Frame, callback: unknown): Order[] {
  return checkRowWise(evaluate([rowOf(frame)], callback, ordersOf));
}
