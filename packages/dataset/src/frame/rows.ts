// Transformations that choose and order rows, and leave their type as it is.
import { conditionFrom, orderFrom, rowOf } from '../expression/callback.js';
import { SortOrder, ordersOf } from '../expression/order.js';
import { called } from '../functions/entry.js';
import { RANKS, inWindow } from '../functions/windows.js';
import { filtered } from '../plan/filter.js';
import { overWindows } from '../plan/hoist.js';
import { INT, condition, literal, type Node } from '../plan/node.js';
import { keepingOrder } from '../plan/ordered.js';
import { over, type Order, type Plan } from '../plan/plan.js';
import { checkKey, memberNamed, membersOf, termOfMember, type Frame } from './frame.js';

export function rowsWhere(frame: Frame, callback: unknown): Plan {
  const test = conditionFrom([rowOf(frame)], callback);
  return keepingOrder(frame.plan, [test], (input) => kept(input, test));
}

export function sorted(frame: Frame, keys: readonly unknown[]): Plan {
  const order = orderOf(frame, keys);
  if (order.length === 0) throw new TypeError('orderBy needs something to sort by');
  const roots = order.map(({ node }) => node);
  return overWindows(frame.plan, roots, (input, nodes) => ({
    ...over(input),
    op: 'sort',
    order: order.map((one, at) => ({ ...one, node: nodes[at] })),
  }));
}

/** Of the rows that share their keys, the first in an order, and then in the order that they have. */
export function firstOfEach(frame: Frame, names: unknown, sortKeys: readonly unknown[]): Plan {
  const members = [names].flat().map((name) => memberNamed(membersOf(frame), name));
  if (members.length === 0) throw new TypeError('distinctBy needs the name of a field');
  const keys = members.map(({ key, node }) => checkKey(node, [key]));
  const given = orderOf(frame, sortKeys);
  const isFirst = (more: readonly Node[]): Node => {
    const order = [...given, ...more.map((node) => ({ node, isDescending: false }))];
    // Spark numbers rows only in some order.
    if (order.length === 0) order.push({ node: keys[0], isDescending: false });
    const place = inWindow(called(RANKS.rowNumber, []).node, keys, order);
    return condition('=', place, literal(INT, 1));
  };
  return keepingOrder(frame.plan, [isFirst([])], (input, carried) => kept(input, isFirst(carried)));
}

function kept(input: Plan, test: Node): Plan {
  return overWindows(input, [test], (plan, [node]) => filtered(plan, node));
}

/** Each key is a field's name, or a callback. */
function orderOf(frame: Frame, keys: readonly unknown[]): Order[] {
  return keys.flatMap((key) =>
    typeof key === 'function'
      ? orderFrom(frame, key)
      : ordersOf(new SortOrder(termOfMember(memberNamed(membersOf(frame), key)))),
  );
}
