import { describe, expect, test } from 'vitest';
import { SchemaError, ValueError, rowEncoder } from 'rowsmith';
import { CountEncoder, EmptiesEncoder, PairEncoder } from '../../fixtures/models/kinds.encoders.js';
import { CustomerEncoder, FooEncoder, OrderEncoder } from '../../fixtures/models/shop.encoders.js';
import { summary, thrown } from '../support/errors.js';

const misfit = (encoder, ...args) => thrown(SchemaError, () => encoder.bind(...args));

/** Reads one row of `source` through `encoder`, by row and by column, which must agree. */
function read(encoder, source, row) {
  const writer = rowEncoder(source);
  const batch = writer.toColumns([writer.fromRow(row)]);
  const value = encoder.bind(source).fromRow(row);
  expect(encoder.fromColumns(batch)).toStrictEqual([value]);
  return value;
}

test('lists every mismatch, and then what to do', () => {
  const error = misfit(OrderEncoder, 'id BIGINT, qnty INT, price STRING, placed_at TIMESTAMP');
  expect(error.message.split('\n')).toStrictEqual([
    'the source does not fit Order',
    '  qty: missing (did you mean qnty?)',
    '  price: STRING cannot be read as DECIMAL(10,2)',
    '  note: missing',
    expect.stringContaining('@whenMissing'),
    expect.stringContaining('cast the column'),
  ]);
  expect(summary(error)).toStrictEqual([
    'missing_column qty',
    'type_mismatch price',
    'missing_column note',
  ]);
});

test('a batch without rows is checked too', () => {
  const error = thrown(SchemaError, () =>
    FooEncoder.fromColumns(rowEncoder('a INT').toColumns([])),
  );
  expect(summary(error)).toStrictEqual(['missing_column b']);
});

test('gives the path through arrays and maps', () => {
  const target = rowEncoder('a ARRAY<STRUCT<total: INT>>, m MAP<INT, STRUCT<x: INT>>');
  const { message } = misfit(target, 'a ARRAY<STRUCT<totl: INT>>, m MAP<STRING, STRUCT<x: DATE>>');
  expect(message).toContain('a[].total: missing (did you mean totl?)');
  expect(message).toContain('m[key]: STRING cannot be read as INT');
  expect(message).toContain('m[].x: DATE cannot be read as INT');
});

describe('names', () => {
  test.each([
    ['placedAt INT', 'PLACEDAT INT', [1], { placedAt: 1 }],
    ['placedAt INT', '`Placed At` INT', [1], { placedAt: 1 }],
    ['placedAt INT', 'placed_at INT, placedat INT', [1, 2], { placedAt: 2 }],
    ['id INT', 'ID INT, id INT', [1, 2], { id: 2 }],
    ['id INT, _id INT', '_ID INT, Id INT', [1, 2], { id: 2, _id: 1 }],
  ])('%s from %s', (target, source, row, value) => {
    expect(read(rowEncoder(target), source, row)).toStrictEqual(value);
  });

  test('a column that one field has taken is not offered to another', () => {
    expect(summary(misfit(rowEncoder('id INT, _id INT'), 'id INT'))).toStrictEqual([
      'missing_column _id',
    ]);
  });

  test('a tie is an error, from either side', () => {
    expect(misfit(rowEncoder('ab INT'), 'a_b INT, `a-b` INT').message).toContain(
      'columns a_b and `a-b`',
    );
    expect(summary(misfit(rowEncoder('ab INT, aB INT'), 'AB INT'))).toStrictEqual([
      'ambiguous_column ab',
      'ambiguous_column aB',
    ]);
  });
});

describe('tags', () => {
  const source =
    '`Customer ID` INT, name STRING, home_address STRUCT<street: STRING, floor: INT>, age INT';

  test('an older source is read, and the binding says what differs', () => {
    const row = [7, 'Ada', ['Main St', 2], 36];
    expect(read(CustomerEncoder, source, row)).toStrictEqual({
      id: 7,
      fullName: 'Ada',
      tier: 'basic',
      labels: [],
      homeAddress: { street: 'Main St' },
    });
    const { missing, unused, fromRow } = CustomerEncoder.bind(source);
    expect(missing).toStrictEqual(['tier', 'labels', 'homeAddress.zipCode', 'pastAddresses']);
    expect(unused).toStrictEqual(['home_address.floor', 'age']);
    expect(fromRow(row).labels).not.toBe(fromRow(row).labels);
  });

  test('the current name wins over the old one', () => {
    expect(
      read(CustomerEncoder, `${source}, full_name STRING`, [7, 'old', null, 1, 'new']).fullName,
    ).toBe('new');
  });

  test('the current name wins in any spelling', () => {
    const row = [7, 'old', null, 1, 'new'];
    expect(read(CustomerEncoder, `${source}, FullName STRING`, row).fullName).toBe('new');
  });

  test('a misspelt option is refused', () => {
    expect(() => CustomerEncoder.bind(source, { unused: 'throw' })).toThrow(
      "one of 'ignore', 'error'",
    );
  });

  test('a default does not stand in for a null', () => {
    const binding = CustomerEncoder.bind(`${source}, tier STRING`);
    expect(
      summary(thrown(ValueError, () => binding.fromRow([7, 'Ada', null, 1, null]))),
    ).toStrictEqual(['null_value tier']);
  });

  test('unused columns can be refused', () => {
    expect(summary(misfit(CustomerEncoder, source, { unused: 'error' }))).toStrictEqual([
      'unused_column home_address.floor',
      'unused_column age',
    ]);
  });

  test('a missing column is named with the names that were tried', () => {
    expect(misfit(CustomerEncoder, '').message).toContain(
      'fullName: missing column full_name or name',
    );
  });
});

describe('casts', () => {
  test.each([
    ['INT', 5, 'DECIMAL(12,2)', '5.00'],
    ['BIGINT', 2n ** 53n, 'DOUBLE', 2 ** 53],
    ['BIGINT', -(2n ** 63n), 'FLOAT', -(2 ** 63)],
    ['DECIMAL(9,0)', '-12', 'INT', -12],
    ['DECIMAL(19,0)', '9223372036854775807', 'BIGINT', 2n ** 63n - 1n],
    ['DATE', '2024-02-29', 'TIMESTAMP_NTZ', '2024-02-29T00:00:00.000000'],
    ['TIMESTAMP_NTZ', '2024-02-29T01:02:03.000004', 'TIMESTAMP', '2024-02-29T01:02:03.000004Z'],
    ['TIMESTAMP', '2024-02-29T01:02:03.000004Z', 'TIMESTAMP_NTZ', '2024-02-29T01:02:03.000004'],
    ['BINARY', Uint8Array.of(0xc3, 0xa9), 'STRING', 'é'],
    ['DOUBLE', -0, 'STRING', '-0.0'],
    ['VARCHAR(3)', 'abc', 'STRING', 'abc'],
    ['INT', null, 'BIGINT', null],
    ['VOID', null, 'MAP<INT, ARRAY<STRUCT<a: INT>>>', null],
  ])('%s %s to %s', (from, cell, to, expected) => {
    expect(read(rowEncoder(`v ${to}`), `v ${from}`, [cell])).toStrictEqual({ v: expected });
  });

  test.each([
    ['BIGINT', 2n ** 53n + 1n, 'DOUBLE', 'inexact v'],
    ['BIGINT', 2n ** 63n - 1n, 'DOUBLE', 'inexact v'],
    ['INT', 2 ** 24 + 1, 'FLOAT', 'inexact v'],
    ['DECIMAL(19,0)', '9223372036854775808', 'BIGINT', 'out_of_range v'],
    ['BINARY', Uint8Array.of(0xff), 'STRING', 'invalid_value v'],
    ['VOID', null, 'STRUCT<a: INT> NOT NULL', 'null_value v'],
    ['TINYINT', 300, 'INT', 'out_of_range v'],
  ])('%s %s is no %s', (from, cell, to, issue) => {
    const binding = rowEncoder(`v ${to}`).bind(`v ${from}`);
    expect(summary(thrown(ValueError, () => binding.fromRow([cell])))).toStrictEqual([issue]);
  });

  test('keys that a cast makes equal are an error', () => {
    const binding = rowEncoder('v MAP<STRING, INT>').bind('v MAP<BINARY, INT>');
    const cell = new Map([
      [Uint8Array.of(97), 1],
      [Uint8Array.of(97), 2],
    ]);
    expect(summary(thrown(ValueError, () => binding.fromRow([cell])))).toStrictEqual([
      'duplicate v.a',
    ]);
  });
});

test('a nullable field needs its column, and an optional one does not', () => {
  expect(misfit(EmptiesEncoder, '').issues.map(({ path }) => path[0])).toStrictEqual([
    'nullable',
    'option',
    'orUndefined',
    'list',
    'point',
  ]);
});

test('a tuple goes by position, and any other type by the column value', () => {
  expect(read(PairEncoder, 'x INT, y STRING', [1, 'a'])).toStrictEqual([1n, 'a']);
  expect(read(CountEncoder, 'x STRING, value SMALLINT', ['', 3])).toBe(3);
  expect(summary(misfit(PairEncoder, 'x INT'))).toStrictEqual(['column_count']);
});

test('a type that rowsmith cannot read matters only when it is asked for', () => {
  expect(FooEncoder.bind('a INT, b STRING, c INTERVAL DAY').unused).toStrictEqual(['c']);
  expect(misfit(FooEncoder, 'a INT, b INTERVAL DAY').message).toContain(
    'b: rowsmith cannot read INTERVAL DAY',
  );
  expect(
    summary(thrown(SchemaError, () => rowEncoder('a INT, a INT, c ARRAY<VARIANT>'))),
  ).toStrictEqual(['ambiguous_column a', 'unsupported_type c.[]']);
});
