import type { Int } from 'rowsmith';

/** @encoder */
export interface Nested {
  id: Int;
  address: { street: string; city: string; zip: Int };
  tags: string[];
  items: { sku: string; qty: Int; price: number }[];
}
