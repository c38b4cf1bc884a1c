import { readFileSync } from 'node:fs';
import { SchemaError, formatSchema } from 'rowsmith';
import { arrowSchema, fromArrow, toArrow } from 'rowsmith/arrow';
import { OrderEncoder, ShipmentEncoder } from './model.encoders.js';

// From DataFrame.toArrow() in Spark 4.1.2.
const bytes = readFileSync(new URL('orders.arrows', import.meta.url));
console.log(formatSchema(arrowSchema(bytes), 'tree'));

const orders = fromArrow(bytes, OrderEncoder);
for (const { id, qty, price, note, placedAt } of orders) {
  console.log(`${placedAt.toISOString()} #${id}: ${qty} at ${price}, ${note.getOrElse('no note')}`);
}

const bulk = orders.filter(({ qty }) => qty > 1);
const written = toArrow(bulk, OrderEncoder);
console.log(`\nWrote ${bulk.length} orders back as ${written.length} bytes of Arrow.`);

try {
  fromArrow(bytes, ShipmentEncoder);
} catch (error) {
  if (!(error instanceof SchemaError)) throw error;
  console.log(`\nAs a Shipment, the same file fails before its first row:\n${error.message}`);
}
