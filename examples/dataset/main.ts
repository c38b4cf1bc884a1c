// With no argument this runs on DuckDB. With sc://host:15002 it runs on a Spark that sees this folder.
import { connect, count } from 'rowsmith/dataset';
import { addFreeItem } from './jobs.js';
import { OrderEncoder } from './model.encoders.js';

const db = await connect(process.argv[2], { modules: [new URL('jobs.js', import.meta.url)] });
try {
  const orders = await db.read(new URL('orders.csv', import.meta.url), OrderEncoder);
  await orders
    .where((order) => order.qty.gt(0))
    .map(addFreeItem, OrderEncoder)
    .groupBy('country')
    .agg((order) => ({ orders: count(), worth: order.price.mul(order.qty).sum() }))
    .orderBy('country')
    .show();
} finally {
  await db.close();
}
