import { isRecord } from '#encoder';
import { describeValue } from '#errors';
import { checkOptions } from '#schema';
import { operandOf } from '../expression/handles.js';
import { ordersOf } from '../expression/order.js';
import { isPlain, termOfOperand } from '../expression/term.js';
import type { Expr, Expression, Needs, OrNull, SortKey } from '../expression/types.js';
import { checkKey, queryMismatch } from '../frame/frame.js';
import { asKey, isAggregate, lacksWindow, nodesIn, replaced, type Node } from '../plan/node.js';
import type { Order } from '../plan/plan.js';
import type { Definition, Entries } from './entry.js';
import { ANYTHING, optional, wholeSetting } from './parameters.js';

export interface WindowOptions {
  /** By default, all the rows are one partition. */
  readonly partitionBy?: readonly Expression<unknown, 'row' | 'window'>[] | undefined;
  /** With an order, an aggregate is of the rows up to this one, and of those that tie with it. */
  readonly orderBy?: readonly SortKey[] | undefined;
}

/** A function that has a value only in an ordered window. */
export interface Unwindowed<V> {
  over(window: WindowOptions & { readonly orderBy: readonly SortKey[] }): Expr<V, 'window'>;
}

export interface WindowFunctions {
  /** The value so many rows earlier in the window, by default one, or null if there is none. */
  lag<V>(this: Expression<V>, rows?: number): Unwindowed<OrNull<V>>;
  /** The same, later in the window. */
  lead<V>(this: Expression<V>, rows?: number): Unwindowed<OrNull<V>>;
  /** This aggregate for each row, of the rows in its window. */
  over<V>(
    this: Expression<V, 'aggregate'> | Needs<'over() follows an aggregate, such as sum()'>,
    window?: WindowOptions,
  ): Expr<V, 'window'>;
}

export const RANKS = {
  rank: ranking('rank'),
  denseRank: ranking('dense_rank'),
  rowNumber: ranking('row_number'),
};

export const WINDOWS = {
  lag: offset('lag'),
  lead: offset('lead'),
  over(x, options = {}) {
    if (!isRecord(options))
      throw new TypeError(`expected { partitionBy, orderBy }, got ${describeValue(options)}`);
    checkOptions<WindowOptions>(options, { partitionBy: 'array', orderBy: 'array' });
    const { partitionBy = [], orderBy = [] } = options as WindowOptions;
    const term = termOfOperand(x);
    const parts = [...nodesIn(term.node)];
    if (!parts.some(takesWindow)) {
      const message = 'over() follows an aggregate, a rank, lag() or lead()';
      throw queryMismatch('type_mismatch', term.path, message);
    }
    if (orderBy.length === 0 && parts.some(lacksWindow))
      throw new TypeError('the window of a rank, lag() or lead() needs an orderBy');
    const keys = partitionBy.map((key) => {
      const operand = operandOf(key);
      if (isPlain(operand)) {
        const got = describeValue(operand.value);
        throw new TypeError(`partitionBy takes expressions, such as row.user, not ${got}`);
      }
      return checkKey(operand.node, operand.path);
    });
    const order = ordersOf(orderBy);
    const node = replaced(term.node, (one) =>
      takesWindow(one) ? inWindow(one, keys, order) : undefined,
    );
    return { ...term, node };
  },
} satisfies Entries<WindowFunctions>;

function ranking(name: string): Definition {
  return {
    reads: 'window',
    takes: [],
    gives: { kind: 'int' },
    nulls: 'never',
    sql: (_, { over, cast }) => cast(`${name}()${over}`),
  };
}

function offset(name: string): Definition {
  return {
    reads: 'window',
    takes: [ANYTHING, optional(wholeSetting('rows', 0, 2 ** 31 - 1), 1)],
    gives: ({ shape }) => shape,
    nulls: 'alsoWithoutNullOperands',
    sql: ([x, rows], { over }) => `${name}(${x}, ${rows})${over}`,
  };
}

function takesWindow(node: Node): boolean {
  return isAggregate(node) || lacksWindow(node);
}

/** A function's call, over the rows that share `keys`. */
export function inWindow(call: Node, keys: readonly Node[], order: readonly Order[]): Node {
  const window = {
    partitionCount: keys.length,
    isDescending: order.map(({ isDescending }) => isDescending),
  };
  const added = [...keys, ...order.map(({ node }) => node)].map(asKey);
  return { ...call, window, args: [...call.args, ...added] } as Node;
}
