import type { Decimal, Int } from 'rowsmith';

/** @encoder */
export interface Order {
  country: string;
  qty: Int;
  price: Decimal<10, 2>;
}
