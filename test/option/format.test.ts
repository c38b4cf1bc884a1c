import { inspect } from 'node:util';
import { expect, test } from 'vitest';
import { none, some } from 'rowsmith/option';

class Point {
  x = 1;
}

const cyclic = { id: 1 };
cyclic.self = some(cyclic);

const revoked = Proxy.revocable({}, {});
revoked.revoke();

const fail = () => {
  throw new Error('unreadable');
};

test.each([
  ['Some(1)', 1],
  ['Some("1")', '1'],
  ['Some(1n)', 1n],
  ['Some(Symbol(a))', Symbol('a')],
  ['Some([Function])', fail],
  ['Some(Some(None))', some(none)],
  ['Some([1, null, [2n]])', [1, null, [2n]]],
  ['Some({ a: Some(1), b: {} })', { a: some(1), b: {} }],
  ['Some({ a: 1 })', Object.assign(Object.create(null), { a: 1 })],
  ['Some({ toString: 1 })', { toString: 1 }],
  ['Some(Point { x: 1 })', new Point()],
  ['Some(1970-01-01T00:00:00.000Z)', new Date(0)],
  ['Some(Invalid Date)', new Date(NaN)],
  ['Some(Map [["a", 1]])', new Map([['a', 1]])],
  ['Some(Uint8Array [1, 2])', Buffer.of(1, 2)],
  ['Some(TypeError: no)', new TypeError('no')],
  ['Some({ id: 1, self: Some(…) })', cyclic],
  ['Some([[[[…]]]])', [[[[[1]]]]]],
  ['Some([1, …])', [1, { toString: fail }]],
  ['Some(…)', Object.defineProperty({}, 'a', { get: fail, enumerable: true })],
])('%s', (text, value) => {
  expect(`${some(value)}`).toBe(text);
});

test("a cycle through a value's own toString ends at once", () => {
  const node = { toString: () => `<${node.left} ${node.right}>` };
  node.left = node.right = some(node);
  expect(String(node.left)).toBe('Some(<Some(…) Some(…)>)');
});

test('a value that throws at every touch still has a text', () => {
  expect(String(some(revoked.proxy))).toBe('Some(…)');
});

test("util.inspect shows the value in Node's way, and follows its options", () => {
  expect(inspect({ a: some('x'), b: none })).toBe("{ a: Some('x'), b: None }");
  expect(inspect(some({ a: { b: 1 } }), { depth: 0 })).toBe('Some({ a: [Object] })');
  expect(inspect(some(1), { colors: true })).toBe(`Some(${inspect(1, { colors: true })})`);
  expect(inspect(cyclic.self, { depth: null })).toBe('Some({ id: 1, self: [Circular] })');
});
