import { runInNewContext } from 'node:vm';
import { describe, expect, test } from 'vitest';
import { ValueError } from 'rowsmith';
import { Option, none, some } from 'rowsmith/option';
import { summary, thrown } from '../support/errors.js';

test.each([0, '', false, NaN, 0n])('%s is a value', (value) => {
  expect(Option.from(value).getOrThrow()).toBe(value);
});

test.each([null, undefined])('some(%s) throws, and names the remedy', (empty) => {
  expect(thrown(ValueError, () => some(empty)).message).toContain('Option.from(value)');
  expect(Option.from(empty)).toBe(none);
});

test.each([
  ['isSome', (o) => o.isSome(), true, false],
  ['isNone', (o) => o.isNone(), false, true],
  ['map', (o) => o.map((n) => n + 1), some(3), none],
  ['map to nothing', (o) => o.map(() => null), none, none],
  ['flatMap', (o) => o.flatMap((n) => some(-n)), some(-2), none],
  ['filter that keeps', (o) => o.filter((n) => n > 1), some(2), none],
  ['filter that drops', (o) => o.filter((n) => n > 2), none, none],
  ['orElse', (o) => o.orElse(() => some(9)), some(2), some(9)],
  ['getOrElse', (o) => o.getOrElse(9), 2, 9],
  ['getOrElseWith', (o) => o.getOrElseWith(() => 9), 2, 9],
  ['toString', (o) => `${o}`, 'Some(2)', 'None'],
  ['match', (o) => o.match({ some: String, none: () => '-' }), '2', '-'],
  ['toNullable', (o) => o.toNullable(), 2, null],
  ['toUndefined', (o) => o.toUndefined(), 2, undefined],
  ['JSON', (o) => JSON.stringify({ o }), '{"o":2}', '{"o":null}'],
  ['iteration', (o) => [...o], [2], []],
])('%s', (_, use, ofSome, ofNone) => {
  expect([use(some(2)), use(none)]).toStrictEqual([ofSome, ofNone]);
});

test('getOrThrow says what the caller asked it to', () => {
  expect(thrown(ValueError, () => none.getOrThrow('no user')).message).toContain('no user');
});

test('a callback that must return an Option is held to it', () => {
  expect(() => some(1).flatMap((n) => n)).toThrow('the result of flatMap must be an Option');
  expect(() => none.orElse(() => null)).toThrow('the result of orElse must be an Option');
});

test('getOrElseWith calls nothing if there is a value, even a falsy one', () => {
  expect(some(0).getOrElseWith(expect.fail)).toBe(0);
});

test('tap sees only a value, and gives the same Option whatever the callback returns', () => {
  const seen = [];
  for (const option of [some(0), none]) expect(option.tap((n) => seen.push(n))).toBe(option);
  expect(seen).toEqual([0]);
});

test('Option.isOption knows an Option from a look-alike', () => {
  expect([some(1), none].map(Option.isOption)).toEqual([true, true]);
  const others = [null, undefined, 1, 'none', [1], { kind: 'none' }, { ...some(1) }];
  expect(others.filter(Option.isOption)).toEqual([]);
});

describe('Option.all', () => {
  test('gives every value, or none', () => {
    expect(Option.all([some(1), some('a')])).toEqual(some([1, 'a']));
    expect(Option.all([some(1), none])).toBe(none);
    expect(Option.all([])).toEqual(some([]));
  });

  test('refuses an item that is no Option, even after a none', () => {
    expect(() => Option.all([none, 1])).toThrow('item 1 of Option.all must be an Option');
    expect(() => Option.all(new Array(1))).toThrow('item 0 of Option.all must be an Option');
    expect(() => Option.all(some(1))).toThrow('takes an array');
  });

  test('gives a record for a record', () => {
    expect(Option.all({ a: some(1), b: some(none) })).toStrictEqual(some({ a: 1, b: none }));
    expect(Option.all({ a: some(1), b: none })).toBe(none);
    expect(Option.all({})).toStrictEqual(some({}));
    expect(Option.all(runInNewContext('({ a })', { a: some(1) }))).toStrictEqual(some({ a: 1 }));
  });

  test.each(['__proto__', 'then', 'length', Symbol('key')])('keeps the key %s', (key) => {
    for (const prototype of [Object.prototype, null]) {
      const record = (value) => Object.setPrototypeOf({ [key]: value }, prototype);
      const { value } = Option.all(record(some([1])));
      expect(Object.getOwnPropertyDescriptor(value, key).value).toEqual([1]);
      expect(Object.getPrototypeOf(value)).toBe(Object.prototype);
      expect(Option.all(record(none))).toBe(none);
    }
  });

  test('reads a key that is not enumerable only if it holds an Option', () => {
    const record = Object.defineProperties({}, { a: { value: some(1) }, hidden: { value: 2 } });
    expect(Option.all(record)).toStrictEqual(some({ a: 1 }));
  });

  test.each([1, null, undefined])('refuses a property that is %s, even after a none', (b) => {
    expect(() => Option.all({ a: none, b })).toThrow('property b of Option.all must be an Option');
  });

  test.each([
    ['a Map', new Map([['a', none]])],
    ['a Set', new Set([none])],
    ['an iterator', [none].values()],
    ['none', none],
    ['inherited keys', Object.create({ a: none })],
    ['a function', () => none],
    ['a string', ''],
    ['null', null],
  ])('refuses %s', (_, given) => {
    expect(() => Option.all(given)).toThrow('takes an array or a plain object of Options');
  });
});

describe('Option.fromOptional', () => {
  const optional = (value) => ({
    isPresent: () => value !== undefined,
    get: () => (value === undefined ? expect.fail('get() on an empty Optional') : value),
  });

  test('reads a present, an empty and a null Optional', () => {
    const read = [optional(0), optional(), optional(null), null].map(Option.fromOptional);
    expect(read).toEqual([some(0), none, none, none]);
  });

  test('prefers the Sync methods of a bridge, and refuses promises', () => {
    const promising = { isPresent: async () => false, get: async () => 'x' };
    const bridged = { ...promising, isPresentSync: () => true, getSync: () => 'x' };
    expect(Option.fromOptional(bridged)).toEqual(some('x'));
    expect(() => Option.fromOptional(promising)).toThrow('isPresent() returned a promise');
  });

  test('refuses anything else', () => {
    expect(summary(thrown(ValueError, () => Option.fromOptional('x')))).toEqual(['wrong_type']);
  });
});
