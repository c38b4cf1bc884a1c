import type { Encoder } from 'rowsmith';
import { FlatEncoder } from './flat.encoders.js';
import type { Flat } from './flat.js';
import { NestedEncoder } from './nested.encoders.js';
import type { Nested } from './nested.js';

export interface Data<T> {
  readonly name: 'FLAT' | 'NESTED';
  readonly encoder: Encoder<T>;
  readonly count: number;
  /** The same rows on every call. */
  readonly rows: (count: number) => Generator<T>;
}

const COUNTRIES = 'AR AU BR CA CH CN DE ES FR GB IN IT JP KR MX NL NG PL SE US'.split(' ');
const NOT_ASCII = 'éüñøłж漢';

/** A xorshift generator. */
export class Random {
  #state = 2024;

  below(limit: number): number {
    this.#state ^= this.#state << 13;
    this.#state ^= this.#state >>> 17;
    this.#state ^= this.#state << 5;
    return (this.#state >>> 0) % limit;
  }

  list<T>(least: number, most: number, make: () => T): T[] {
    return Array.from({ length: least + this.below(most - least + 1) }, make);
  }

  word(least: number, most: number, isAscii = true): string {
    const units = this.list(least, most, () => 0x61 + this.below(26));
    if (!isAscii) units[this.below(units.length)] = NOT_ASCII.charCodeAt(this.below(7));
    return String.fromCharCode(...units);
  }
}

export const FLAT: Data<Flat> = {
  name: 'FLAT',
  encoder: FlatEncoder,
  count: 200_000,
  *rows(count) {
    const random = new Random();
    for (let row = 0; row < count; row++) {
      yield {
        id: 2n ** 60n + BigInt(row),
        name: random.word(8, 24, random.below(20) > 0),
        country: COUNTRIES[random.below(20)],
        age: 18 + random.below(70),
        score: random.below(1e7) / 1000,
        active: random.below(2) === 0,
        note: random.below(2) === 0 ? null : random.word(8, 40),
        at: new Date(1.7e12 + random.below(1e9) * 31),
      };
    }
  },
};

export const NESTED: Data<Nested> = {
  name: 'NESTED',
  encoder: NestedEncoder,
  count: 50_000,
  *rows(count) {
    const random = new Random();
    for (let row = 0; row < count; row++) {
      yield {
        id: row,
        address: { street: random.word(8, 24), city: random.word(4, 12), zip: random.below(1e5) },
        tags: random.list(0, 4, () => random.word(3, 10)),
        items: random.list(1, 5, () => ({
          sku: random.word(8, 12),
          qty: 1 + random.below(9),
          price: random.below(1e5) / 100,
        })),
      };
    }
  },
};
