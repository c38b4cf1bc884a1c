import { expect, test } from 'vitest';
import { ValueError, bean, codec, none, rowEncoder, some } from 'rowsmith';
import * as encoders from '../../fixtures/models/classes.encoders.js';
import { Account, Foo, Money } from '../../fixtures/models/classes.js';
import { summary, thrown } from '../support/errors.js';
import { ddlOf } from '../support/project.js';
import { ROUTES } from '../support/round-trip.js';

const { AccountEncoder, FooEncoder, MoneyEncoder, URLEncoder } = encoders;

function account() {
  const value = new Account('order-7', some(new URL('https://example.org/a')));
  value.owner = 'Ada';
  value.motto = undefined;
  value.balances.set('EUR', Money.of(5n));
  value.foos.push(FooEncoder.fromRow([1, 'x']));
  value.setOpen(true).setNickname('ada');
  return value;
}

test('the misnamed setter is called', () => {
  const foo = FooEncoder.bind('a INT, b STRING').fromRow([1, 'x']);
  expect([foo instanceof Foo, foo.getA(), foo.getB()]).toStrictEqual([true, 1, 'x']);
});

test('the columns follow the members, inherited ones first', () => {
  expect(ddlOf(AccountEncoder).replaceAll(' NOT NULL', '')).toBe(
    'createdAt TIMESTAMP,id INT,motto STRING,balances MAP<STRING, STRUCT<cents: BIGINT>>,' +
      'foos ARRAY<STRUCT<a: INT, b: STRING>>,home STRING,owner STRING,is_open BOOLEAN,nickname STRING',
  );
  expect([MoneyEncoder, URLEncoder].map(ddlOf)).toStrictEqual([
    'cents BIGINT NOT NULL',
    'value STRING NOT NULL',
  ]);
});

test.each(Object.entries(ROUTES))('instances come back through %s', (_, route) => {
  const original = account();
  original.createdAt.setTime(5);
  const copy = route(AccountEncoder, original);
  expect(copy).toStrictEqual(original);
  expect(copy).not.toBe(original);
  expect([copy.owner, copy.balances.get('EUR').cents()]).toStrictEqual(['Ada', 5n]);
  expect(route(AccountEncoder, new Account('order-1', none)).getNickname()).toBeNull();
});

test.each([
  [
    4,
    [
      [1, 'ok'],
      [2, 'bad'],
    ],
    'foos.1.b',
    RangeError,
    'its setter threw RangeError: b is bad',
  ],
  [3, new Map([['EUR', [-1n]]]), 'balances.EUR', RangeError, 'creating Money threw'],
  [5, 'no url', 'home', TypeError, 'the decode of URL threw'],
])(
  'an exception at cell %i is a ValueError with its path and cause',
  (at, cell, path, type, text) => {
    const row = AccountEncoder.toRow(account()).with(at, cell);
    const cells = rowEncoder(AccountEncoder.schema);
    const reads = [
      () => AccountEncoder.fromRow(row),
      () => AccountEncoder.fromColumns(cells.toColumns([cells.fromRow(row)])),
    ];
    for (const error of reads.map((read) => thrown(ValueError, read))) {
      expect(summary(error)).toStrictEqual([`invalid_value ${path}`]);
      expect(error.message).toContain(text);
      expect(error.cause).toBeInstanceOf(type);
    }
  },
);

test.each([
  [{ foos: [{ a: 1, b: 'x' }] }, 'wrong_type foos.0'],
  [{ foos: [null] }, 'null_value foos.0'],
  [{ id: 'order-1.5' }, 'invalid_value id'],
  [{ id: 7 }, 'invalid_value id'],
  [{ id: null }, 'null_value id'],
  [{ home: some('https://example.org') }, 'invalid_value home'],
])('writing %o fails', (change, issue) => {
  const bad = Object.assign(account(), change);
  expect(summary(thrown(ValueError, () => AccountEncoder.toColumns([bad])))).toStrictEqual([issue]);
});

test("parse does not take another class's instance for a codec's", () => {
  class Lookalike {
    href = 'https://example.org/';
  }
  expect(summary(URLEncoder.safeParse(new Lookalike()).error)).toStrictEqual(['wrong_type']);
});

test('bean and codec check their arguments', () => {
  expect(() => bean(undefined, {})).toThrow('takes a class');
  expect(() => codec({ encode: String })).toThrow("a codec's decode must be a function");
});
