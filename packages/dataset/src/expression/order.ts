import { describeValue } from '#errors';
import type { Order } from '../plan/plan.js';
import { operandOf, termOf } from './handles.js';
import { comparableShapeOf } from './operands.js';
import { termOfOperand, type Term } from './term.js';

/** What `asc()` and `desc()` give. */
export class SortOrder {
  readonly term: Term;
  readonly isDescending: boolean;

  constructor(term: Term, isDescending = false) {
    this.term = term;
    this.isDescending = isDescending;
  }
}

/** `keys` is an expression, a `SortOrder`, or a list of those. */
export function ordersOf(keys: unknown): Order[] {
  return [keys].flat().map((key) => {
    const order = termOf(key) ? new SortOrder(termOfOperand(operandOf(key))) : key;
    if (!(order instanceof SortOrder)) {
      const got = describeValue(key);
      throw new TypeError(`expected what to sort by, such as row.qty.desc(), not ${got}`);
    }
    comparableShapeOf(order.term);
    return { node: order.term.node, isDescending: order.isDescending };
  });
}
