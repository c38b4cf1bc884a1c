// Rows with TPC-H's proportions and words, the same on every run. They are not those of its dbgen.
import type { Customer, Line, Nation, Order, Part, Region, Stock, Supplier } from './model.js';

const words = (text: string): string[] => text.split(', ');

const NATIONS = {
  AFRICA: words('ALGERIA, ETHIOPIA, KENYA, MOROCCO, MOZAMBIQUE'),
  AMERICA: words('ARGENTINA, BRAZIL, CANADA, PERU, UNITED STATES'),
  ASIA: words('CHINA, INDIA, INDONESIA, JAPAN, VIETNAM'),
  EUROPE: words('FRANCE, GERMANY, ROMANIA, RUSSIA, UNITED KINGDOM'),
  'MIDDLE EAST': words('EGYPT, IRAN, IRAQ, JORDAN, SAUDI ARABIA'),
};
const TYPES = [
  words('STANDARD, SMALL, MEDIUM, LARGE, ECONOMY, PROMO'),
  words('ANODIZED, BURNISHED, PLATED, POLISHED, BRUSHED'),
  words('TIN, NICKEL, BRASS, STEEL, COPPER'),
];
const CONTAINERS = [
  words('SM, MED, LG, JUMBO, WRAP'),
  words('CASE, BOX, BAG, JAR, PKG, PACK, CAN, DRUM'),
];
const COLOURS = words(
  'almond, azure, black, blue, coral, cream, forest, green, ivory, khaki, lemon, lime, navy, olive, peach, plum, red, rose, sky, snow, tan, wheat, white, yellow',
);
const FILLER = words(
  'accounts, bold, deposits, even, final, ideas, packages, pending, quick, regular, requests, silent, sleep, special, wake, Customer, Complaints',
);
const SEGMENTS = words('AUTOMOBILE, BUILDING, FURNITURE, HOUSEHOLD, MACHINERY');
const PRIORITIES = words('1-URGENT, 2-HIGH, 3-MEDIUM, 4-NOT SPECIFIED, 5-LOW');
const INSTRUCTIONS = words('DELIVER IN PERSON, COLLECT COD, TAKE BACK RETURN, NONE');
const MODES = words('AIR, REG AIR, RAIL, SHIP, TRUCK, MAIL, FOB');

/** Few rows would seldom have what the narrowest queries ask for, so the first parts are given it. */
const RARE_PARTS: readonly Partial<Part>[] = [
  { size: 15, type: 'LARGE PLATED BRASS' },
  { size: 15, type: 'SMALL BRUSHED BRASS' },
  { brand: 'Brand#23', container: 'MED BOX', size: 4 },
  { brand: 'Brand#12', container: 'SM CASE', size: 2 },
  { brand: 'Brand#34', container: 'LG PACK', size: 9 },
];

/** The days that orders span, and the one on which the data was taken, from 1992-01-01. */
const [ORDER_DAYS, TODAY] = [2405, 1263];
const DATES = Array.from({ length: ORDER_DAYS + 200 }, (_, day) =>
  new Date(Date.UTC(1992, 0, 1 + day)).toISOString().slice(0, 10),
);

/** A stream of choices that depends only on its seed. */
class Dice {
  #state: number;

  constructor(seed: number) {
    this.#state = seed;
  }

  /** From `least` to `most`, both included. */
  roll(least: number, most: number): number {
    let bits = (this.#state = (this.#state + 0x9e3779b9) | 0);
    for (const factor of [0x85ebca6b, 0xc2b2ae35]) bits = Math.imul(bits ^ (bits >>> 15), factor);
    return least + (((bits ^ (bits >>> 16)) >>> 0) % (most - least + 1));
  }

  pick<T>(choices: readonly T[]): T {
    return choices[this.roll(0, choices.length - 1)];
  }

  /** One word from each list. */
  phrase(lists: readonly (readonly string[])[]): string {
    return lists.map((list) => this.pick(list)).join(' ');
  }

  comment(): string {
    return this.phrase([FILLER, FILLER, FILLER, FILLER, FILLER]);
  }
}

const money = (cents: number): string => (cents / 100).toFixed(2);

function* times<T>(
  count: number,
  seed: number,
  make: (key: number, dice: Dice) => T,
): Generator<T> {
  const dice = new Dice(seed);
  for (let key = 0; key < count; key++) yield make(key, dice);
}

/** At a `scale` of 1 there are six million lines. From 0.005 up, every query finds rows. */
export class Rows {
  readonly #suppliers: number;
  readonly #parts: number;
  readonly #customers: number;

  constructor(scale: number) {
    this.#suppliers = Math.ceil(10_000 * scale);
    this.#parts = 20 * this.#suppliers;
    this.#customers = 15 * this.#suppliers;
  }

  regions(): Region[] {
    return Object.keys(NATIONS).map((region, regionKey) => ({ regionKey, region }));
  }

  nations(): Nation[] {
    return Object.values(NATIONS).flatMap((names, regionKey) =>
      names.map((nation, at) => ({ nationKey: 5 * regionKey + at, nation, regionKey })),
    );
  }

  suppliers(): Iterable<Supplier> {
    return times(this.#suppliers, 1, (supplierKey, dice) => ({
      supplierKey,
      supplierName: `Supplier#${supplierKey}`,
      supplierAddress: `${dice.roll(1, 999)} ${dice.pick(COLOURS)} street`,
      nationKey: supplierKey % 25,
      supplierPhone: `${10 + (supplierKey % 25)}-${dice.roll(1_000_000, 9_999_999)}`,
      supplierBalance: money(dice.roll(-99_999, 999_999)),
      supplierComment: dice.comment(),
    }));
  }

  customers(): Iterable<Customer> {
    return times(this.#customers, 2, (customerKey, dice) => ({
      customerKey,
      name: `Customer#${customerKey}`,
      address: `${dice.roll(1, 999)} ${dice.pick(COLOURS)} road`,
      nationKey: customerKey % 25,
      phone: `${10 + (customerKey % 25)}-${dice.roll(1_000_000, 9_999_999)}`,
      balance: money(dice.roll(-99_999, 999_999)),
      segment: dice.pick(SEGMENTS),
      comment: dice.comment(),
    }));
  }

  parts(): Iterable<Part> {
    return times(this.#parts, 3, (partKey, dice) => {
      const maker = dice.roll(1, 5);
      return {
        partKey,
        partName: dice.phrase([COLOURS, COLOURS, COLOURS]),
        maker: `Manufacturer#${maker}`,
        brand: `Brand#${maker}${dice.roll(1, 5)}`,
        type: dice.phrase(TYPES),
        size: dice.roll(1, 50),
        container: dice.phrase(CONTAINERS),
        ...RARE_PARTS[partKey],
      };
    });
  }

  stocks(): Iterable<Stock> {
    return times(4 * this.#parts, 4, (key, dice) => ({
      partKey: key >> 2,
      supplierKey: this.#supplierOf(key >> 2, key % 4),
      available: dice.roll(1, 9999),
      cost: money(dice.roll(100, 100_000)),
    }));
  }

  *orders(): Iterable<Order> {
    for (const [order] of this.#sales()) yield order;
  }

  *lines(): Iterable<Line> {
    for (const [, lines] of this.#sales()) yield* lines;
  }

  /** Each part has four suppliers. */
  #supplierOf(partKey: number, which: number): number {
    return (partKey + which * ((this.#suppliers >> 2) + 1)) % this.#suppliers;
  }

  #sales(): Iterable<[Order, Line[]]> {
    return times(10 * this.#customers, 5, (orderKey, dice) => {
      const day = dice.roll(0, ORDER_DAYS);
      const isBulk = orderKey % 2500 === 0;
      const lines = Array.from({ length: isBulk ? 7 : dice.roll(1, 7) }, () =>
        this.#line(dice, orderKey, day, dice.roll(isBulk ? 44 : 1, 50)),
      );
      const isAlike = lines.every(({ lineStatus }) => lineStatus === lines[0].lineStatus);
      const order: Order = {
        orderKey,
        // Every third customer has never ordered.
        customerKey: 3 * dice.roll(0, this.#customers / 3 - 1) + dice.roll(0, 1),
        orderStatus: isAlike ? lines[0].lineStatus : 'P',
        totalPrice: lines.reduce((sum, { price }) => sum + Number(price), 0).toFixed(2),
        orderDate: DATES[day],
        priority: dice.pick(PRIORITIES),
        shipPriority: 0,
        orderComment: dice.comment(),
      };
      return [order, lines];
    });
  }

  #line(dice: Dice, orderKey: number, ordered: number, quantity: number): Line {
    const partKey = dice.roll(0, this.#parts - 1);
    const shipped = ordered + dice.roll(1, 121);
    const received = shipped + dice.roll(1, 30);
    return {
      orderKey,
      partKey,
      supplierKey: this.#supplierOf(partKey, dice.roll(0, 3)),
      quantity: money(100 * quantity),
      price: money(quantity * (90_000 + ((partKey * 7919) % 120_000))),
      discount: money(dice.roll(0, 10)),
      tax: money(dice.roll(0, 8)),
      returnFlag: received > TODAY ? 'N' : dice.pick(['A', 'R'] as const),
      lineStatus: shipped > TODAY ? 'O' : 'F',
      shipDate: DATES[shipped],
      commitDate: DATES[ordered + dice.roll(30, 90)],
      receiptDate: DATES[received],
      instruction: dice.pick(INSTRUCTIONS),
      shipMode: dice.pick(MODES),
    };
  }
}
