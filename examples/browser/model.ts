import type { Decimal, Int, IsoDate } from 'rowsmith';

/** @encoder */
export interface Sale {
  sku: string;
  qty: Int;
  price: Decimal<8, 2>;
  soldOn: IsoDate;
}
