import { expect, test } from 'vitest';
import { createEncoder } from '#encoder';
import { ValueError } from 'rowsmith';
import { Order2Encoder } from '../../fixtures/models/carts.encoders.js';
import { StoredEncoder, TreeEncoder } from '../../fixtures/models/unions.encoders.js';
import { Link } from '../../fixtures/models/unions.js';
import { summary, thrown } from '../support/errors.js';
import { ROUTES, expectRoundTrips } from '../support/round-trip.js';

const stored = { anything: null, json: null, term: null, loose: { id: 1 } };
const link = new Link(
  new URL('https://example.org/1'),
  new Link(new URL('https://example.org/2'), null),
);

test.each([
  {},
  { anything: JSON.parse('{"__proto__": [1, "\\ud800", {"b": null}], "a": false}') },
  { json: { a: [1, 'NaN', [true, null]] } },
  { term: { op: 'sum', terms: [{ op: 'at', when: new Date(5), id: 2n ** 60n, extra: [1] }] } },
  { loose: { other: { x: 1 }, id: 'a', range: [1] } },
  { rich: { tags: new Set(['b', 'a']), byId: new Map([[2, NaN]]), link } },
])('%o comes back whole', (change) => {
  expectRoundTrips(StoredEncoder, { ...stored, ...change });
});

test('the cell is JSON text in the order of the value, and null only where the field is', () => {
  const row = StoredEncoder.toRow({ ...stored, loose: { z: -0, gone: undefined, id: 1 } });
  expect(row).toStrictEqual(['null', null, null, '{"z":-0,"id":1}', null]);
  expect(StoredEncoder.fromRow(row.with(0, null)).anything).toBeNull();
});

test.each([
  [{ anything: undefined }, ['missing_value anything']],
  [
    { anything: [NaN, new Date(0), 1n, undefined] },
    [
      'wrong_type anything.0',
      'wrong_type anything.1',
      'inexact anything.2',
      'missing_value anything.3',
    ],
  ],
  [{ json: { a: [Infinity] } }, ['wrong_type json.a.0']],
  [{ term: { op: 'sum', terms: [{ op: 'at', when: 5 }] } }, ['wrong_type term.terms.0.when']],
  [{ term: { op: 'product' } }, ['not_a_member term.op']],
  [{ loose: { id: true, range: [1, 2, 3] } }, ['wrong_type loose.id', 'not_a_member loose.range']],
  [{ loose: {} }, ['missing_value loose.id']],
])('%o is refused', (change, issues) => {
  const error = thrown(ValueError, () => StoredEncoder.toColumns([{ ...stored, ...change }]));
  expect(summary(error)).toStrictEqual(issues);
});

test.each([
  ['[{"name":1,"children":[]}]', 'wrong_type children.0.name'],
  ['[{"name":"a"', 'invalid_value children'],
  [null, 'null_value children'],
])('the cell %j is checked as it is read', (cell, issue) => {
  expect(summary(thrown(ValueError, () => TreeEncoder.fromRow(['root', cell])))).toStrictEqual([
    issue,
  ]);
});

test.each(['row', 'arrow', 'parse'])('no depth is too great for %s', (route) => {
  let tree = { name: 'leaf', children: [] };
  for (let depth = 0; depth < 30_000; depth++) tree = { name: 'branch', children: [tree] };
  let depth = 0;
  for (tree = ROUTES[route](TreeEncoder, tree); tree.name === 'branch'; depth++)
    [tree] = tree.children;
  expect([depth, tree]).toStrictEqual([30_000, { name: 'leaf', children: [] }]);
});

test('a value that contains itself is refused, and one that shares a part is not', () => {
  const leaf = { name: 'leaf', children: [] };
  const tree = { name: 'root', children: [leaf, leaf] };
  expectRoundTrips(TreeEncoder, tree);
  leaf.children.push(tree);
  const loop = new Link(link.href, null);
  loop.next = loop;
  const rich = { tags: new Set(), byId: new Map(), link: loop };
  for (const route of Object.values(ROUTES)) {
    expect(thrown(ValueError, () => route(TreeEncoder, tree)).message).toContain('contains itself');
    expect(
      summary(thrown(ValueError, () => route(StoredEncoder, { ...stored, rich }))),
    ).toStrictEqual(['invalid_value rich.link.next']);
  }
});

test('members without a tag are each tried once for a value, however deep it lies', () => {
  const member = (kind) => ({
    kind: 'struct',
    fields: [
      { key: 'next', shape: { kind: 'lazy', resolve: () => union }, optional: true },
      { key: 'n', shape: { kind }, optional: false },
    ],
  });
  const union = { kind: 'anyOf', members: [member('string'), member('int')] };
  let reads = 0;
  let value = { n: 0 };
  for (let depth = 0; depth < 16; depth++) {
    const next = value;
    value = {
      get next() {
        reads++;
        return next;
      },
      n: 1,
    };
  }
  createEncoder('T', union).toRow(value);
  expect(reads).toBe(2 * 16);
});

test('an integer past 2^53 in the text keeps its digits, or is refused', () => {
  const row = StoredEncoder.toRow(stored);
  const term =
    '{"op":"at","when":"2024-01-01T00:00:00Z","id":9007199254740993,"s":"9007199254740993"}';
  expect(StoredEncoder.fromRow(row.with(2, term)).term).toMatchObject({
    id: 2n ** 53n + 1n,
    s: '9007199254740993',
  });
  const error = thrown(ValueError, () => StoredEncoder.fromRow(row.with(0, '[9007199254740993]')));
  expect(summary(error)).toStrictEqual(['inexact anything.0']);
});

test('a stored key goes by its new name, unless that is there too, and parse takes no old name', () => {
  const order = { payment: { kind: 'cash' }, notes: [] };
  const stored = '[{"text":"old"},{"text":"other","body":"new"}]';
  expect(Order2Encoder.fromRow(Order2Encoder.toRow(order).with(1, stored)).notes).toStrictEqual([
    { body: 'old' },
    { text: 'other', body: 'new' },
  ]);
  const parsing = () => Order2Encoder.parse({ ...order, notes: [{ text: 'old' }] });
  expect(thrown(ValueError, parsing).message).toContain('body');
});
