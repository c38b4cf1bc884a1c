import type { Int } from 'rowsmith';

/** @encoder */
export interface Flat {
  id: bigint;
  name: string;
  country: string;
  age: Int;
  score: number;
  active: boolean;
  note: string | null;
  at: Date;
}

/** @encoder */
export interface Nested {
  id: Int;
  address: { street: string; city: string; zip: Int };
  tags: string[];
  items: { sku: string; qty: Int; price: number }[];
}
