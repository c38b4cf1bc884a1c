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
