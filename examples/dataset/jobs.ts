import type { Order } from './model.js';

/** On Spark this runs on the executors, so it is an export of a module. */
export function addFreeItem(order: Order): Order {
  return order.qty >= 3 ? { ...order, qty: order.qty + 1 } : order;
}
