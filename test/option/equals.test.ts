import { isDeepStrictEqual } from 'node:util';
import { runInNewContext } from 'node:vm';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Option, none, some } from 'rowsmith/option';
import { SEED } from '../support/seed.js';

class Id {
  #id;
  constructor(id) {
    this.#id = id;
  }
  equals(other) {
    return this.#id === other.#id;
  }
}

const KEY = Symbol('key');

function ring(label) {
  const node = { label };
  return Object.assign(node, { next: some(node) });
}

const chain = (end) => Array.from({ length: 50_000 }).reduce((next) => ({ next }), { end });

const bothWays = (a, b) => [some(a).equals(some(b)), some(b).equals(some(a))];

test('none equals only none, and nothing equals what is no Option', () => {
  expect([none.equals(none), none.equals(some(1)), some(1).equals(none)]).toEqual([
    true,
    false,
    false,
  ]);
  for (const other of [1, null, undefined, { kind: 'some', value: 1 }, { kind: 'none' }]) {
    expect([some(1).equals(other), none.equals(other)]).toEqual([false, false]);
  }
});

test.each([
  ['NaN', NaN, NaN],
  ['the two zeros', 0, -0],
  ['nested Options', some(some(1)), some(some(1))],
  ['Dates', new Date(5), new Date(5)],
  ['invalid Dates', new Date(NaN), new Date(NaN)],
  ['keys in any order', { a: [1n], b: none }, { b: none, a: [1n] }],
  ['an object with no prototype', Object.assign(Object.create(null), { a: 1 }), { a: 1 }],
  ['another realm', runInNewContext('({ a: [new Date(1)] })'), { a: [new Date(1)] }],
  ['bytes', Buffer.of(1, 2), Uint8Array.of(1, 2)],
  ['Maps', new Map([['a', [1]]]), new Map([['a', [1]]])],
  ['Sets in any order', new Set([1, 2]), new Set([2, 1])],
  ['an equals method', [new Id(1)], [new Id(1)]],
  ['cycles', ring('a'), ring('a')],
  ['long chains', chain(1), chain(1)],
])('equal: %s', (_, a, b) => {
  expect(bothWays(a, b)).toEqual([true, true]);
});

test.each([
  ['a number and its text', 1, '1'],
  ['depths of nesting', some(1), 1],
  ['a held none and a held Some', none, some(1)],
  ['Dates', new Date(5), new Date(6)],
  ['an array and an object', [], {}],
  ['a hole and an item', new Array(1), [1]],
  ['a longer array', [1], [1, undefined]],
  ['other keys', { a: undefined }, { b: undefined }],
  ['symbol keys', { [KEY]: 1 }, { [KEY]: 2 }],
  ['kinds of typed array', Int8Array.of(1), Uint8Array.of(1)],
  ['ArrayBuffers', Uint8Array.of(1).buffer, Uint8Array.of(2).buffer],
  ['values of Maps', new Map([['a', 1]]), new Map([['a', 2]])],
  ['keys of Maps', new Map([['a', undefined]]), new Map([['b', undefined]])],
  ['Sets', new Set([1]), new Set([2])],
  ['an equals method', new Id(1), new Id(2)],
  ['an equals method and another class', new Id(1), {}],
  ['instances with hidden state', new URL('file:///a'), new URL('file:///b')],
  ['cycles', ring('a'), ring('b')],
  ['long chains', chain(1), chain(2)],
])('unequal: %s', (_, a, b) => {
  expect(bothWays(a, b)).toEqual([false, false]);
});

test('an async equals method is refused, since its promise is truthy', () => {
  const bridged = () => some({ equals: async () => false });
  expect(() => bridged().equals(bridged())).toThrow('equals() returned a promise');
});

test("on JSON it agrees with Node's deep equality", () => {
  const values = fc.json({ maxDepth: 2 });
  const property = fc.property(values, values, (a, b) => {
    for (const other of [a, b]) {
      const [x, y] = [JSON.parse(a), JSON.parse(other)];
      expect(Option.from(x).equals(Option.from(y))).toBe(isDeepStrictEqual(x, y));
    }
  });
  fc.assert(property, { seed: SEED, numRuns: 500 });
});
