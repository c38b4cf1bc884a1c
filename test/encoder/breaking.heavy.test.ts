import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { createEncoder } from '#encoder';
import { breakingChanges } from 'rowsmith';
import { Project, model } from '../support/project.js';
import { randomTypes } from '../support/random-types.js';
import { SEED } from '../support/seed.js';

const json = (type) => `{\n/** @json */\na: ${type} }`;
const A = `{ k: 'a'; x: Int }`;
const B = `{ k: 'b'; y: Int }`;

const CASES = [
  [`{ a: 'x' | 'y' }`, `{ a: 'x' }`, ['not_a_member a']],
  [`{ a: 'x' }`, `{ a: 'x' | 'y' | null; b?: Int }`, []],
  [`{ a: string | null }`, `{ a: string }`, ['null_value a']],
  [`{ a?: string }`, `{ a: Option<string> }`, []],
  [`{ old?: string }`, `{ now?: string }`, ['unused_column old @renamedFrom old']],
  [`{ old?: string }`, `{\n/** @renamedFrom old */\nnow?: string }`, []],
  [`{ a: Int }`, `{ a: Int; b: string }`, ['missing_column b @whenMissing']],
  [`{ a: bigint }`, `{ a: SafeInt }`, ['out_of_range a']],
  [`{ a: bigint }`, `{ a: number }`, ['out_of_range a']],
  [`{ a: SafeInt; b: Int }`, `{ a: number; b: bigint }`, []],
  [`{ a: number }`, `{ a: Int }`, ['type_mismatch a']],
  [`{ a: IsoInstant }`, `{ a: Date }`, ['inexact a']],
  [`{ a: string }`, '{ a: `id-${string}` }', ['not_a_member a']],
  ['{ a: `id-${number}` }', '{ a: `id${string}` }', []],
  [`{ a: Int[] }`, `{ a: Set<Int> }`, ['duplicate a']],
  [`${A} | ${B} | { k: 'c' }`, `${A} | ${B}`, ['not_a_member k']],
  [`${A} | ${B}`, `${A} | ${B} | { k: 'c' }`, []],
  [`${A} | { k: 'c' }`, `${A} | ${B} | { k: 'c' }`, ['missing_column b @whenMissing']],
  [json('string'), `{ a: string }`, ['type_mismatch a @json']],
  [json(`{ b?: Int }`), json(`{ b: Int }`), ['missing_value a.b @whenMissing']],
  [json(`{ b?: Int }`), json(`{ c?: Int }`), ['unused_column a.b @renamedFrom b']],
  [json(`${A} | ${B}`), json(`${A} | string`), ['not_a_member a']],
  [json(A), json(`${A} | ${B}`), []],
  [json('number'), json('Float'), ['out_of_range a']],
  [json('unknown'), json('string'), ['type_mismatch a']],
  [`{ a: Float[] }`, `{ a: Float32Array }`, []],
  [`{ a: Float64Array }`, `{ a: Float32Array }`, ['type_mismatch a.[]']],
  [`{ a: Int32Array }`, `{ a: Uint16Array }`, ['out_of_range a']],
  [`{ a: Uint16Array }`, `{ a: Uint32Array }`, []],
  [`{ a: Int[] }`, `{ a: [Int, ...Int[]] }`, ['invalid_value a']],
  [`{ a: [Int, Int?] }`, `{ a: [Int, Int] }`, ['null_value a.1']],
  [`{ a: Record<Int, string> }`, `{ a: Record<number, string> }`, []],
  [json('[...string[], Int]'), json('[Int, ...string[]]'), ['column_count a']],
  [json('[...string[], Int]'), json('[...string[], number]'), []],
  [json('Tree<number>'), json('Tree<number>'), []],
  [json('Tree<Int | null>'), json('Tree<Int>'), ['null_value a.value']],
];

let encoders;
beforeAll(async () => {
  const types = CASES.flatMap(([older, newer], at) => [`O${at} = ${older}`, `N${at} = ${newer}`]);
  const source = types.map((type) => `/** @encoder */\nexport type ${type};`).join('\n');
  const tree = 'export interface Tree<T> { value: T; children: Tree<T>[] }';
  encoders = await new Project({ 'model.ts': model(`${tree}\n${source}`) }).encoders();
});

const changesOf = (at) => breakingChanges(encoders[`O${at}Encoder`], encoders[`N${at}Encoder`]);

test.each(CASES.map((one, at) => [...one, at]))('%s to %s', (_older, _newer, expected, at) => {
  const found = changesOf(at).map(({ code, path, tag = '' }) =>
    `${code} ${path.join('.')} ${tag}`.trim(),
  );
  expect(found).toStrictEqual(expected);
});

test('a finding has the old type and the new', () => {
  expect(changesOf(2)).toMatchObject([{ older: 'string | null', newer: 'string' }]);
});

/** Every part of a shape, as a function that puts another in its place. */
function placesIn(shape, put = (part) => part) {
  const within = (key, part, rebuild) =>
    placesIn(part, (next) => put({ ...shape, [key]: rebuild(next) }));
  const isFixed = (key) => key === 'key' || shape.kind === 'bean' || shape.kind === 'codec';
  return [
    { shape, put },
    ...['of', 'value'].flatMap((key) =>
      shape[key]?.kind && !isFixed(key) ? within(key, shape[key], (next) => next) : [],
    ),
    ...(shape.items ?? []).flatMap((item, at) =>
      within('items', item, (next) => shape.items.with(at, next)),
    ),
    ...(shape.fields ?? []).flatMap((field, at) =>
      within('fields', field.shape, (next) => shape.fields.with(at, { ...field, shape: next })),
    ),
  ];
}

const LEAVES = [
  ...'boolean tinyInt smallInt int safeInt bigint numberOrBigint float double string binary date isoInstant isoDate isoDateTime'
    .split(' ')
    .map((kind) => ({ kind })),
  { kind: 'decimal', precision: 20, scale: 0 },
  { kind: 'decimal', precision: 38, scale: 4 },
  { kind: 'oneOf', members: ['', 'b'] },
  { kind: 'template', texts: ['', ''], holes: ['number'] },
];

function editsOf(shape) {
  const field = (optional) => ({ key: 'added', shape: { kind: 'int' }, optional });
  const withFields = (fields) => ({ ...shape, fields });
  switch (shape.kind) {
    case 'nullable':
    case 'option':
      return [shape.of, { kind: 'option', of: shape.of }];
    case 'array':
    case 'set':
      return ['array', 'set'].map((kind) => ({ ...shape, kind }));
    case 'tuple':
      return [{ ...shape, items: shape.items.slice(1) }];
    case 'union':
      return [{ ...shape, variants: shape.variants.slice(1) }];
    case 'anyOf':
      return [shape.members[0], { ...shape, members: [...shape.members, { kind: 'string' }] }];
    case 'struct':
      return [
        withFields(shape.fields.slice(1)),
        withFields(shape.fields.toReversed()),
        ...[true, false].map((optional) => withFields([...shape.fields, field(optional)])),
        withFields(shape.fields.map((one) => ({ ...one, optional: false }))),
      ];
    default:
      return [...LEAVES, { kind: 'nullable', of: shape, empty: 'null' }];
  }
}

test('when nothing is found, the new type reads every value of the old', () => {
  const tally = { safe: 0, breaking: 0 };
  for (const { text, shape, values } of randomTypes(120, SEED)) {
    const older = createEncoder('Old', shape);
    expect(breakingChanges(older, older), text).toStrictEqual([]);
    const batch = older.toColumns(fc.sample(values, { seed: SEED, numRuns: 60 }));
    for (const edited of placesIn(shape).flatMap(({ shape, put }) =>
      editsOf(shape).map((part) => put(part)),
    )) {
      const newer = createEncoder('New', edited);
      const isSafe = breakingChanges(older, newer).length === 0;
      tally[isSafe ? 'safe' : 'breaking']++;
      if (isSafe) expect(() => newer.fromColumns(batch), text).not.toThrow();
    }
  }
  expect(Math.min(tally.safe, tally.breaking)).toBeGreaterThan(500);
});
