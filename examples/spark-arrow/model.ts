import type { Decimal, Int, Option } from 'rowsmith';

/** @encoder */
export interface Order {
  id: bigint;
  qty: Int;
  price: Decimal<10, 2>;
  note: Option<string>;
  placedAt: Date;
}

/** @encoder */
export interface Shipment {
  id: Int;
  warehouses: string;
}
