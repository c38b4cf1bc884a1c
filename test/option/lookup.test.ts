import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { ValueError, rowEncoder } from 'rowsmith';
import { Option, none, some } from 'rowsmith/option';
import { summary, thrown } from '../support/errors.js';

const entries = new Map([
  ['bar', null],
  ['baz', '1'],
]);
const javaMap = { get: (key) => entries.get(key) ?? null, containsKey: (key) => entries.has(key) };
const promising = { get: async (key) => javaMap.get(key), containsKey: async () => true };

test.each([
  ['a Map', entries],
  ['a record', Object.fromEntries(entries)],
  ['a record with no prototype', Object.assign(Object.create(null), { bar: null, baz: '1' })],
  ['Headers', new Headers({ BAZ: '1' })],
  ['URLSearchParams', new URLSearchParams('baz=1')],
  ['a Java-style map', javaMap],
  ['a bridged map', { ...promising, getSync: javaMap.get, containsKeySync: javaMap.containsKey }],
])('in %s, a null and a missing key are both none', (_, source) => {
  const found = ['baz', 'bar', 'qux'].map((key) => Option.lookup(source, key));
  expect(found).toEqual([some('1'), none, none]);
});

test.each(['toString', 'constructor', '__proto__'])('a record does not inherit %s', (key) => {
  expect(Option.lookup({}, key)).toBe(none);
  expect(Option.lookup(JSON.parse(`{"${key}":1}`), key)).toEqual(some(1));
});

test('a record may have keys named like the methods of a map', () => {
  const handlers = { get: () => 'got', post: () => 'posted', then: () => 'next' };
  expect(Option.lookup(handlers, 'post')).toEqual(some(handlers.post));
  expect(Option.lookup({ get: 'a', has: 'b' }, 'has')).toEqual(some('b'));
});

test('a get that returns a promise throws, and leaves no unhandled rejection', () => {
  const failing = { ...promising, get: () => Promise.reject(new Error('the JVM is gone')) };
  for (const map of [promising, failing]) {
    const { message } = thrown(ValueError, () => Option.lookup(map, 'bar'));
    expect(message).toContain('Option.from(await map.get(key))');
  }
});

test('a promise in a native map is a value', () => {
  const pending = Promise.resolve(1);
  expect(Option.lookup(new Map([['a', pending]]), 'a').toUndefined()).toBe(pending);
  expect(Option.lookup(new WeakMap([[entries, pending]]), entries).toUndefined()).toBe(pending);
});

test('a class with only a get is read as its type says, and never gives a silent none', () => {
  class Repository {
    name = 'users';
    get() {
      return 1;
    }
  }
  expect(Option.lookup(new Repository(), 'name')).toEqual(some('users'));
  expect(() => Option.lookup(new Repository(), 'a')).toThrow('Option.from(source.get(key))');
});

test.each([null, undefined, 'text', Promise.resolve({})])('%s is no source', (source) => {
  expect(() => Option.lookup(source, 'length')).toThrow('Option.lookup reads a map or a record');
});

describe('with a check', () => {
  const isText = (value) => typeof value === 'string';

  test('a guard passes the value or throws, and never sees a null', () => {
    expect(Option.lookup({ a: 'x' }, 'a', isText)).toEqual(some('x'));
    expect(Option.lookup({ a: null }, 'a', isText)).toBe(none);
    expect(() => Option.lookup({ a: 1 }, 'a', isText)).toThrow('a: isText refused 1');
  });

  test("a schema's output is the value, and none if that is null", () => {
    expect(Option.lookup(entries, 'baz', z.coerce.number())).toEqual(some(1));
    expect(
      Option.lookup(
        entries,
        'baz',
        z.string().transform(() => null),
      ),
    ).toBe(none);
  });

  test('every issue of a schema is listed, under the key', () => {
    for (const schema of [z.object({ x: z.int(), y: z.int() }), rowEncoder('x INT, y INT')]) {
      const error = thrown(ValueError, () => Option.lookup({ at: { x: '', y: '' } }, 'at', schema));
      expect(summary(error)).toEqual(['invalid_value at.x', 'invalid_value at.y']);
    }
  });

  test('a check that returns a promise throws', () => {
    const later = async () => true;
    for (const check of [later, z.string().refine(later)]) {
      expect(() => Option.lookup(entries, 'baz', check)).toThrow('the check returned a promise');
    }
  });

  test('what is no check is refused, even for a missing key', () => {
    expect(() => Option.lookup({}, 'a', 'string')).toThrow('a Standard Schema or a function');
  });
});
