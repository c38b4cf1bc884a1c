import fc from 'fast-check';
import { runInNewContext } from 'node:vm';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { ValueError, none, rowEncoder, some } from 'rowsmith';
import { toZod } from 'rowsmith/zod';
import * as kinds from '../../fixtures/models/kinds.encoders.js';
import { OddNamesEncoder, RowEncoderEncoder } from '../../fixtures/models/odd-names.encoders.js';
import { CustomerEncoder, FooEncoder, OrderEncoder } from '../../fixtures/models/shop.encoders.js';
import { summary, thrown } from '../support/errors.js';
import { ddlOf } from '../support/project.js';
import { ROUTES, expectRoundTrips } from '../support/round-trip.js';
import { SEED } from '../support/seed.js';

const { AtomsEncoder, ContainersEncoder, EmptiesEncoder } = kinds;

/** For each field: its column type, a value, and that value as a cell and as JSON. */
const ATOMS = {
  boolean: ['BOOLEAN', false],
  tinyInt: ['TINYINT', -128],
  smallInt: ['SMALLINT', 32_767],
  int: ['INT', 0],
  safeInt: ['BIGINT', -Number.MAX_SAFE_INTEGER, -9_007_199_254_740_991n],
  bigint: ['BIGINT', 2n ** 63n - 1n, 2n ** 63n - 1n, '9223372036854775807'],
  float: ['FLOAT', NaN, NaN, 'NaN'],
  double: ['DOUBLE', -0, -0, '-0.0'],
  decimal: ['DECIMAL(5,2)', '-999.90'],
  string: ['STRING', '\ufeffhé🙂\0'],
  binary: ['BINARY', Uint8Array.of(0, 255), Uint8Array.of(0, 255), 'AP8='],
  date: ['TIMESTAMP', new Date(-1), '1969-12-31T23:59:59.999000Z', '1969-12-31T23:59:59.999Z'],
  isoInstant: ['TIMESTAMP', '2024-02-29T12:34:56.789012Z'],
  isoDate: ['DATE', '0001-01-01'],
  isoDateTime: ['TIMESTAMP_NTZ', '1582-10-10T02:30:00.000001'],
  status: ['STRING', 'paid'],
  colour: ['STRING', 'red'],
  level: ['DOUBLE', 10],
  user: ['STRING', ''],
  ticket: ['STRING', 'T-12'],
};
const column = (pick) =>
  Object.fromEntries(Object.entries(ATOMS).map(([key, forms]) => [key, pick(forms)]));
const atoms = column((forms) => forms[1]);

const containers = {
  list: [1, 2],
  set: new Set(['b', 'a']),
  dates: new Set([new Date(1), new Date(0)]),
  map: new Map([
    [2, 'x'],
    [1, null],
  ]),
  prices: new Map([['1.50', 1]]),
  record: JSON.parse('{"__proto__": 1, "toString": 2}'),
  pair: [1, ''],
  items: [{ sku: 'a', qty: 1 }],
};

const empties = {
  nullable: null,
  option: none,
  both: null,
  orUndefined: undefined,
  list: null,
  point: null,
};

function expectRefused(encoder, good, change, issues) {
  const bad = { ...good, ...change };
  for (const method of ['toRow', 'toJson']) {
    expect(summary(thrown(ValueError, () => encoder[method](bad))), method).toStrictEqual(issues);
  }
  const error = thrown(ValueError, () => encoder.toColumns([good, good, bad]));
  expect([error.row, summary(error)]).toStrictEqual([2, issues]);
}

describe('atoms', () => {
  test('have the columns, cells and JSON of the type table', () => {
    expect(ddlOf(AtomsEncoder)).toBe(
      Object.entries(ATOMS)
        .map(([key, [type]]) => `${key} ${type} NOT NULL`)
        .join(),
    );
    expect(AtomsEncoder.toRow(atoms)).toStrictEqual(
      Object.values(column((forms) => forms[2] ?? forms[1])),
    );
    expect(AtomsEncoder.toJson(atoms)).toStrictEqual(column((forms) => forms[3] ?? forms[1]));
    expectRoundTrips(AtomsEncoder, atoms);
  });

  test.each([
    ['decimal', '+001.5', '1.50'],
    ['decimal', '.500', '0.50'],
    ['decimal', '-0', '0.00'],
    ['float', 0.1, Math.fround(0.1)],
    ['int', -0, 0],
    ['isoInstant', '2024-03-01T01:00+02:30', '2024-02-29T22:30:00.000000Z'],
    ['isoDateTime', '2000-02-29T00:00:00.123456000', '2000-02-29T00:00:00.123456'],
    ['isoDate', '+010000-01-01', '+010000-01-01'],
    ['date', new Date(8.64e15), new Date(8.64e15)],
    ['date', runInNewContext('new Date(5)'), new Date(5)],
    ['binary', Buffer.from('abc').subarray(1), Uint8Array.of(98, 99)],
  ])('%s %s comes back as %s', (key, value, expected) => {
    expectRoundTrips(AtomsEncoder, { ...atoms, [key]: value }, { ...atoms, [key]: expected });
  });

  test.each([
    ['int', 2 ** 31, 'out_of_range'],
    ['int', 2 ** 32, 'out_of_range'],
    ['int', 1.5, 'invalid_value'],
    ['int', NaN, 'invalid_value'],
    ['int', '1', 'wrong_type'],
    ['int', null, 'null_value'],
    ['int', undefined, 'missing_value'],
    ['tinyInt', 128, 'out_of_range'],
    ['smallInt', -32_769, 'out_of_range'],
    ['safeInt', 2 ** 53, 'out_of_range'],
    ['bigint', 2n ** 63n, 'out_of_range'],
    ['bigint', 1, 'wrong_type'],
    ['float', 1e39, 'out_of_range'],
    ['boolean', 0, 'wrong_type'],
    ['decimal', '1000', 'out_of_range'],
    ['decimal', '1.005', 'inexact'],
    ['decimal', '1e2', 'invalid_value'],
    ['decimal', '.', 'invalid_value'],
    ['decimal', 1.5, 'wrong_type'],
    ['string', 'a\ud83d', 'invalid_value'],
    ['string', `${'long '.repeat(20)}\ude42`, 'invalid_value'],
    ['binary', [1], 'wrong_type'],
    ['date', new Date(NaN), 'invalid_value'],
    ['date', 0, 'wrong_type'],
    ['isoDate', '2023-02-29', 'invalid_value'],
    ['isoDate', '1900-02-29', 'invalid_value'],
    ['isoDate', '2024-13-01', 'invalid_value'],
    ['isoDate', '+999999-01-01', 'out_of_range'],
    ['isoInstant', '2024-02-29T12:34:56', 'invalid_value'],
    ['isoInstant', '2024-02-29T24:00:00Z', 'invalid_value'],
    ['isoInstant', '2024-02-29T12:34:56.0000001Z', 'inexact'],
    ['isoDateTime', '2024-02-29T12:34:56Z', 'invalid_value'],
    ['status', 'lost', 'not_a_member'],
    ['colour', 'Red', 'not_a_member'],
    ['level', 2, 'not_a_member'],
    ['ticket', 'T-x', 'not_a_member'],
  ])('%s refuses %s', (key, value, code) => {
    expectRefused(AtomsEncoder, atoms, { [key]: value }, [`${code} ${key}`]);
  });

  test.each([
    ['safeInt', 2n ** 53n + 1n, 'out_of_range'],
    ['status', 'lost', 'not_a_member'],
    ['int', null, 'null_value'],
  ])('%s refuses to read %s', (key, cell, code) => {
    const loose = rowEncoder(ddlOf(AtomsEncoder).replaceAll(' NOT NULL', ''));
    const good = loose.fromRow(AtomsEncoder.toRow(atoms));
    const bad = { ...good, [key]: cell };
    expect(summary(thrown(ValueError, () => AtomsEncoder.fromRow(loose.toRow(bad))))).toStrictEqual(
      [`${code} ${key}`],
    );
    const error = thrown(ValueError, () => AtomsEncoder.fromColumns(loose.toColumns([good, bad])));
    expect([error.row, summary(error)]).toStrictEqual([1, [`${code} ${key}`]]);
  });

  test('a Date is floored to its millisecond, before 1970 too', () => {
    const cells = rowEncoder(OrderEncoder.schema);
    const row = [1n, 1, '1.00', null, '1969-12-31T23:59:59.999999Z'];
    expect(OrderEncoder.fromRow(row).placedAt).toStrictEqual(new Date(-1));
    expect(
      OrderEncoder.fromColumns(cells.toColumns([cells.fromRow(row)]))[0].placedAt,
    ).toStrictEqual(new Date(-1));
  });

  test('strings of every length and script come back, across the blocks they are decoded in', () => {
    const values = Array.from({ length: 5000 }, (_, a) => ({
      a,
      b: (a % 7 === 0 ? 'é🙂' : 'xy').repeat(a % 97 === 0 ? 900 : a % 40) + a,
    }));
    expect(FooEncoder.fromColumns(FooEncoder.toColumns(values))).toStrictEqual(values);
  });
});

describe('containers', () => {
  test('round-trip in order, with __proto__ as data', () => {
    expectRoundTrips(ContainersEncoder, containers);
    for (const route of Object.values(ROUTES)) {
      const { set, map, record } = route(ContainersEncoder, containers);
      expect([[...set], [...map.keys()], Object.keys(record)]).toStrictEqual([
        ['b', 'a'],
        [2, 1],
        ['__proto__', 'toString'],
      ]);
    }
  });

  test.each([
    [{ list: [1, 1.5, null] }, ['invalid_value list.1', 'null_value list.2']],
    [{ list: new Array(1) }, ['missing_value list.0']],
    [{ list: 'ab', set: [] }, ['wrong_type list', 'wrong_type set']],
    [{ dates: new Set([new Date(1), new Date(1)]) }, ['duplicate dates.1']],
    [
      {
        prices: new Map([
          ['1.5', 1],
          ['1.50', 2],
        ]),
      },
      ['duplicate prices.1.50'],
    ],
    [
      {
        map: new Map([
          [7, 1],
          [null, 'x'],
        ]),
      },
      ['wrong_type map.7', 'null_value map.1'],
    ],
    [{ record: new Map([['a', 1]]) }, ['wrong_type record']],
    [{ pair: [1, 'a', 'b'] }, ['wrong_type pair']],
    [
      { items: [{ sku: 'a', qty: 1 }, { qty: '2' }] },
      ['missing_value items.1.sku', 'wrong_type items.1.qty'],
    ],
  ])('refuse %o', (change, issues) => {
    expectRefused(ContainersEncoder, containers, change, issues);
  });

  test('duplicates are not read into a Set, even those that flooring makes', () => {
    const row = ContainersEncoder.toRow(containers)
      .with(1, ['a', 'a'])
      .with(2, ['1970-01-01T00:00:00.000001Z', '1970-01-01T00:00:00.000002Z']);
    const cells = rowEncoder(ContainersEncoder.schema);
    for (const read of [
      () => ContainersEncoder.fromRow(row),
      () => ContainersEncoder.fromColumns(cells.toColumns([cells.fromRow(row)])),
    ]) {
      expect(summary(thrown(ValueError, read))).toStrictEqual([
        'duplicate set.1',
        'duplicate dates.1',
      ]);
    }
  });
});

describe('empty values', () => {
  test.each([
    {},
    { nullable: 0, option: some(''), optional: false, both: '', orUndefined: '' },
    { list: [], point: { x: null, y: null } },
    { list: [null] },
  ])('%o stay distinct', (change) => {
    expectRoundTrips(EmptiesEncoder, { ...empties, ...change });
  });

  test('x?: T | null reads back from a row as null, and from JSON as it was', () => {
    const absent = { ...empties };
    delete absent.both;
    expect(ROUTES.row(EmptiesEncoder, absent)).toStrictEqual(empties);
    expect(ROUTES.json(EmptiesEncoder, absent)).toStrictEqual(absent);
  });

  test('each field takes only its own kind of empty', () => {
    expectRefused(EmptiesEncoder, empties, { nullable: undefined, option: null, optional: null }, [
      'missing_value nullable',
      'null_value option',
      'null_value optional',
    ]);
  });

  test('a forged Some(null) is refused with its path', () => {
    const forged = Object.assign(Object.create(Object.getPrototypeOf(some(1))), { value: null });
    expectRefused(EmptiesEncoder, empties, { option: forged }, ['invalid_value option']);
    expect(summary(EmptiesEncoder.safeParse({ ...empties, option: forged }).error)).toStrictEqual([
      'invalid_value option',
    ]);
  });
});

describe('parse', () => {
  const json = { id: '1', qty: 2, price: '3.5', placedAt: '2024-02-29T00:00:00+01:00' };
  const order = {
    id: 1n,
    qty: 2,
    price: '3.50',
    note: none,
    placedAt: new Date('2024-02-28T23:00Z'),
  };

  test('gives a fresh value without unknown keys', () => {
    expect(OrderEncoder.parse({ ...json, extra: 1 })).toStrictEqual(order);
    expect(OrderEncoder.parse(order).placedAt).not.toBe(order.placedAt);
    expect(AtomsEncoder.parse(atoms).binary).not.toBe(atoms.binary);
  });

  test('fills in defaults, and goes by property name', () => {
    const input = { id: 1, fullName: 'Ada', homeAddress: null };
    const customer = { ...input, tier: 'basic', labels: [] };
    expect(CustomerEncoder.parse({ ...input, greet: () => 'hi' })).toStrictEqual(customer);
    expect(toZod(CustomerEncoder).parse(input)).toStrictEqual(customer);
  });

  test('takes a number for a bigint only if it cannot have lost digits', () => {
    expect(OrderEncoder.parse({ ...json, id: 7 }).id).toBe(7n);
    expect(OrderEncoder.safeParse({ ...json, id: 2 ** 53 }).error.message).toContain(
      'send it as a string',
    );
  });

  test('lists every problem, in safeParse, Standard Schema and zod alike', () => {
    const input = { id: '1.0', qty: null, note: 3, placedAt: 'today', price: '1' };
    const { success, error } = OrderEncoder.safeParse(input);
    expect([success, error instanceof ValueError]).toStrictEqual([false, true]);
    const paths = [['id'], ['qty'], ['note'], ['placedAt']];
    for (const { issues } of [
      error,
      OrderEncoder['~standard'].validate(input),
      toZod(OrderEncoder).safeParse(input).error,
    ]) {
      expect(issues.map(({ path }) => path)).toStrictEqual(paths);
    }
    expect(OrderEncoder['~standard'].validate(json)).toStrictEqual({ value: order });
  });
});

test('odd names are kept, in their order', () => {
  const keys = [
    "it's",
    'say "hi"',
    '`${tick}`',
    '*/ back\\slash\n',
    '',
    '2',
    '1',
    'class',
    'value',
    '__proto__',
    'constructor',
    'toString',
    '名前',
  ];
  expect(OddNamesEncoder.schema.fields.map(({ name }) => name)).toStrictEqual(keys);
  const row = ['a', 'b', 'c', 'd', 'e', 2, 1, null, 'v', [true], null, 3, [4]];
  const value = OddNamesEncoder.fromRow(row);
  expect(Object.getPrototypeOf(value)).toBe(Object.prototype);
  for (const route of Object.values(ROUTES)) {
    expect(OddNamesEncoder.toRow(route(OddNamesEncoder, value))).toStrictEqual(row);
  }
  expectRoundTrips(RowEncoderEncoder, { row: { cells: [{ shape: 'round' }] } });
});

test('a top-level type that is no struct has one column, and an empty struct has none', () => {
  const { CountEncoder, PairEncoder, PointsEncoder, NothingEncoder } = kinds;
  expect([CountEncoder, PairEncoder, PointsEncoder, NothingEncoder].map(ddlOf)).toStrictEqual([
    'value INT NOT NULL',
    '_1 BIGINT NOT NULL,_2 STRING NOT NULL',
    'value ARRAY<STRUCT<x: DOUBLE NOT NULL>> NOT NULL',
    '',
  ]);
  expect([CountEncoder.toRow(3), CountEncoder.toJson(3)]).toStrictEqual([[3], 3]);
  expectRoundTrips(PointsEncoder, [{ x: 1 }]);
  expectRoundTrips(NothingEncoder, {});
});

test('a row of the wrong length is refused', () => {
  expect(thrown(ValueError, () => FooEncoder.fromRow([1, 'a', 2])).message).toContain(
    'expected an array of 2, got an array of 3',
  );
});

test("an exception in the user's getter is not taken for a bad value", () => {
  const value = {
    a: 1,
    get b() {
      throw new RangeError('mine');
    },
  };
  expect(() => FooEncoder.toRow(value)).toThrow(RangeError);
});

test.each([new Map([['x', 1]]), new Date(0), Promise.resolve({})])('%o is no struct', (value) => {
  const encoder = rowEncoder('x INT');
  expect(summary(thrown(ValueError, () => encoder.toColumns([value])))).toStrictEqual([
    'wrong_type',
  ]);
  expect(kinds.NothingEncoder.safeParse(value).success).toBe(false);
});

test('the search for problems ends after a thousand', () => {
  const { error } = ContainersEncoder.safeParse({ ...containers, list: Array(50_000).fill('') });
  expect(error.issues).toHaveLength(1000);
});

test('a schema cannot be changed', () => {
  expect(() => rowEncoder('b INT, a INT').schema.fields.reverse()).toThrow(TypeError);
  expect(() => (FooEncoder.schema.fields[0].type.kind = 'long')).toThrow(TypeError);
});

test('zod can describe the structure of its input', () => {
  expect(z.toJSONSchema(toZod(AtomsEncoder), { io: 'input' }).properties.int.type).toBe('integer');
});

test('dates and long integers are parsed as the platform parses them', () => {
  const encoder = rowEncoder('at TIMESTAMP, n BIGINT');
  const limit = 8.64e15 - 2 * 86_400_000;
  const times = fc.oneof(
    fc.integer({ min: -limit, max: limit }),
    fc.integer({ min: -7e13, max: 3e14 }),
  );
  const zones = fc.constantFrom('Z', '+00:00', '+05:30', '-09:59');
  const longs = fc.oneof(
    fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n),
    fc.integer().map((n) => BigInt(n) << 32n),
  );
  const property = fc.property(
    times,
    fc.constantFrom(1, 2, 5, 8),
    zones,
    longs,
    (time, cut, zone, n) => {
      const at = new Date(time).toISOString().slice(0, -cut) + zone;
      const expected = new Date(at).toISOString().replace('Z', '000Z');
      expect(encoder.parse({ at, n: String(n) })).toStrictEqual({ at: expected, n });
    },
  );
  fc.assert(property, { seed: SEED, numRuns: 5000 });
});
