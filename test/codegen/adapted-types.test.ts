import { describe, expect, test } from 'vitest';
import { ValueError, rowEncoder } from 'rowsmith';
import { fromArrow, toArrow } from 'rowsmith/arrow';
import { connect } from 'rowsmith/dataset';
import { readRows } from 'rowsmith/files';
import { thrown } from '../support/errors.js';
import { COMPILERS, Project, STRICTEST, ddlOf, model, tsconfig } from '../support/project.js';
import { expectRoundTrips, expectStoredCopies } from '../support/round-trip.js';

const list = (item) => `ARRAY<${item}>`;

/** A field's type, its column, and its values. */
const CASES = {
  Floats: [
    'Float32Array',
    list('FLOAT'),
    Float32Array.of(0.1, -0, Infinity),
    Float32Array.of(NaN),
    new Float32Array(0),
    new Float32Array(200).fill(2).subarray(3),
  ],
  Doubles: ['Float64Array', list('DOUBLE'), Float64Array.of(0.1, NaN), Float64Array.of(1)],
  Tiny: ['Int8Array', list('TINYINT'), Int8Array.of(-128, 127, 1)],
  Small: ['Int16Array', list('SMALLINT'), Int16Array.of(-32768, 1, 2)],
  Ints: ['Int32Array', list('INT'), Int32Array.of(-(2 ** 31), 1, 2)],
  Longs: ['BigInt64Array', list('BIGINT'), BigInt64Array.of(-(2n ** 63n), 1n)],
  Clamped: ['Uint8ClampedArray', list('SMALLINT'), Uint8ClampedArray.of(255)],
  U16: ['Uint16Array', list('INT'), Uint16Array.of(65535)],
  U32: ['Uint32Array', list('BIGINT'), Uint32Array.of(2 ** 32 - 1)],
  U64: ['BigUint64Array', list('DECIMAL(20,0)'), BigUint64Array.of(2n ** 64n - 1n, 0n)],
  Vectors: ['(Readonly<Float32Array> | null)[]', list(list('FLOAT')), [Float32Array.of(1), null]],
  ByNumber: [
    'Record<number, { n: string }>',
    'MAP<DOUBLE, STRUCT<n: STRING NOT NULL>>',
    { 1: { n: 'a' }, '-2.5': { n: 'b' }, 1e21: { n: 'c' } },
    {},
  ],
  ByInt: ['{ [id: Int]: boolean }', 'MAP<INT, BOOLEAN>', { 7: true }],
  ByEither: ['Record<string | number, boolean>', 'MAP<STRING, BOOLEAN>', { 7: true, a: false }],
  NonEmpty: ['[string, ...string[]]', list('STRING'), ['a'], ['a', 'b']],
  TwoOrMore: [
    'readonly [{ n: Int }, ...{ n: Int }[], { n: Int }]',
    list('STRUCT<n: INT NOT NULL>'),
    [{ n: 1 }, { n: 2 }],
  ],
  Partly: [
    '[string, Int?, { at: Date }?]',
    'STRUCT<_1: STRING NOT NULL, _2: INT, _3: STRUCT<at: TIMESTAMP NOT NULL>>',
    ['a'],
    ['a', 1],
    ['a', undefined, { at: new Date(5) }],
  ],
  FrozenMap: [
    'Readonly<Map<string, { n: Int }>>',
    'MAP<STRING, STRUCT<n: INT NOT NULL>>',
    new Map([['a', { n: 1 }]]),
  ],
  FrozenSet: [
    'Readonly<ReadonlySet<{ n: Int }>>',
    list('STRUCT<n: INT NOT NULL>'),
    new Set([{ n: 1 }]),
  ],
  Shifted: ['Mode', 'DOUBLE', 0, 1, 3],
  Powers: ['Access & Int', 'INT', 5, 7],
  Oneof: [
    "{ case: 'text'; value: string } | { case: 'at'; value: { n: Int } } | { case: undefined; value?: undefined }",
    'STRUCT<case: STRING NOT NULL, text: STRUCT<value: STRING NOT NULL>, at: STRUCT<value: STRUCT<n: INT NOT NULL> NOT NULL>>',
    { case: 'text', value: '' },
    { case: 'at', value: { n: 1 } },
    { case: undefined },
  ],
  OneofOne: [
    "{ case: 'n'; value: Int } | { case: undefined; value?: undefined }",
    'STRUCT<case: STRING NOT NULL, n: STRUCT<value: INT NOT NULL>>',
    { case: 'n', value: 1 },
    { case: undefined },
  ],
  Typename: [
    "{ __typename?: 'Cat'; lives: Int } | { __typename?: 'Dog'; good?: boolean }",
    'STRUCT<__typename: STRING NOT NULL, Cat: STRUCT<lives: INT NOT NULL>, Dog: STRUCT<good: BOOLEAN>>',
    { __typename: 'Cat', lives: 9 },
    { __typename: 'Dog' },
  ],
};

const project = new Project({
  'tsconfig.json': tsconfig(STRICTEST),
  'model.ts': model(`
    export enum Mode { Read = 1 << 0, Write = 1 << 1 }
    export enum Access { R = 1, W = 2, X = 4 }
    export enum Level { Low = 1, High = 2 }
    export enum Counted { A, B, C }
    export namespace Geo.Plane {
      export class Point { constructor(readonly x: number) {} }
    }
    ${Object.entries(CASES)
      .map(([name, [type]]) => `/** @encoder */\nexport interface ${name} { v: ${type} }`)
      .join('\n')}
    /** @encoder */
    export interface Plain { level: Level; counted: Counted; some: Access.R | Access.W }
    /** @encoder */
    export interface Spaced {
      point: Geo.Plane.Point;
      /** @json */
      points: Geo.Plane.Point[];
    }
    /** @encoder */
    export interface InJson {
      /** @json */
      v: { last: [...string[], Date]; middle: [boolean, ...bigint[], string, Date]; vector: Float32Array | string; mode: Mode; pick?: { case: 'at'; value: Date } | { case: undefined; value?: undefined } };
    }
    /** @encoder */
    export interface Counts {
      /** @as Int */
      byId: Record<number, number>;
      /** @as Int */
      some: [number, ...number[]];
    }
    /** @encoder */
    export type Pair = [string, number?];`),
});
const encoders = await project.encoders();
const issuesOf = (action) =>
  thrown(ValueError, action).issues.map(({ path, message }) => `${path.join('.')}: ${message}`);

test.each(COMPILERS)('the generated file compiles on %s', (compiler) => {
  expect(project.compile(compiler)).toBe('');
});

test.each(Object.entries(CASES))(
  '%s reads back as what it was',
  async (name, [, column, ...values]) => {
    const encoder = encoders[`${name}Encoder`];
    expect(ddlOf(encoder).replace(/ NOT NULL$/, '')).toBe(`v ${column}`);
    const rows = values.map((v) => ({ v }));
    for (const row of rows) expectRoundTrips(encoder, row);
    await expectStoredCopies(encoder, rows);
  },
);

test('a Buffer reads back as a Buffer of its own', async () => {
  const withNode = new Project({
    'tsconfig.json': tsconfig({ types: ['node'], skipLibCheck: true }),
    'model.ts': `/** @encoder */
      export interface Blob {
        data: Buffer;
        more?: Readonly<Buffer>[];
        /** @json */
        inner: { data: Buffer };
      }`,
  });
  const { BlobEncoder: encoder } = await withNode.encoders();
  expect(ddlOf(encoder)).toBe('data BINARY NOT NULL,more ARRAY<BINARY>,inner STRING NOT NULL');
  expect(withNode.compile()).toBe('');
  const data = Buffer.from('abc');
  const row = { data, more: [Buffer.alloc(0)], inner: { data } };
  expectRoundTrips(encoder, row);
  await expectStoredCopies(encoder, [row]);
  encoder.parse(row).data.fill(0);
  expect(String(data)).toBe('abc');

  const db = await connect();
  const found = await (await db.from([row], encoder)).where((one) => one.data.eq(data)).collect();
  await db.close();
  expect(found).toStrictEqual([row]);
});

describe('typed arrays', () => {
  const { FloatsEncoder: floats, DoublesEncoder: doubles, U16Encoder: u16 } = encoders;
  const loose = rowEncoder('v ARRAY<FLOAT>');

  test('have the bytes of a plain array, whatever the form of a NaN', () => {
    const odd = new Float32Array(Uint32Array.of(0xffc00001, 0).buffer);
    for (const v of [odd, new Float32Array(65).fill(1.5)]) {
      expect(floats.toBytes({ v })).toStrictEqual(loose.toBytes({ v: [...v] }));
    }
  });

  test('share no memory with their source', () => {
    const v = Float32Array.of(1, 2);
    const batch = floats.toColumns([{ v }]);
    floats.parse({ v }).v.fill(0);
    floats.fromColumns(batch)[0].v.fill(0);
    expect([v, floats.fromColumns(batch)[0].v]).toStrictEqual([Float32Array.of(1, 2), v]);
  });

  test('refuse a null item, and do not make it 0', () => {
    const row = { v: [1, null] };
    const expected = ['v.1: expected a number, got null'];
    expect(issuesOf(() => floats.fromBytes(loose.toBytes(row)))).toStrictEqual(expected);
    expect(issuesOf(() => fromArrow(toArrow([row], loose), floats))).toStrictEqual(expected);
    expect(issuesOf(() => floats.parse(row))).toStrictEqual(expected);
  });

  test('are read from a narrower column', () => {
    expect(fromArrow(toArrow([{ v: [1.5] }], loose), doubles)).toStrictEqual([
      { v: Float64Array.of(1.5) },
    ]);
  });

  test('neither wrap an item nor take another kind of array', () => {
    expect(issuesOf(() => u16.fromRow([[65536, -1]]))).toHaveLength(2);
    for (const write of [
      floats.toRow,
      floats.toBytes,
      floats.parse,
      (row) => floats.toColumns([row]),
    ]) {
      expect(issuesOf(() => write({ v: Float64Array.of(0.1) }))[0]).toContain(
        'v: expected a Float32Array',
      );
    }
  });
});

test.each([
  ['ByNumber', { '01': { n: '' } }, 'spelt as JavaScript prints it'],
  ['ByInt', { 1.5: true }, 'a whole number'],
  ['NonEmpty', [], 'an array of at least 1'],
  ['Partly', [], 'an array of 1 to 3'],
  ['Partly', ['a', 1, undefined, 2], 'an array of 1 to 3'],
  ['Shifted', 4, 'a combination of the flags 1, 2'],
  ['Powers', 2 ** 32 + 1, 'expected'],
  ['Oneof', { case: undefined, value: 'x' }, 'v.case: missing, so value'],
  ['Oneof', { case: 'other' }, 'v.case: expected one of'],
  ['Typename', { lives: 9 }, 'v.__typename: missing'],
])('%s refuses %j', (name, v, message) => {
  const encoder = encoders[`${name}Encoder`];
  for (const action of [encoder.toRow, encoder.toBytes, encoder.toJson, encoder.parse]) {
    expect(issuesOf(() => action({ v })).join()).toContain(message);
  }
});

test('stored values that the type cannot hold are refused', () => {
  expect(issuesOf(() => encoders.NonEmptyEncoder.fromRow([[]]))[0]).toContain('at least 1');
  expect(
    issuesOf(() =>
      encoders.ByNumberEncoder.fromRow([
        new Map([
          [-0, ['a']],
          [NaN, [1]],
        ]),
      ]),
    ),
  ).toHaveLength(1);
});

test('an enum that does not show bits takes only its members', () => {
  expect(
    issuesOf(() => encoders.PlainEncoder.toRow({ level: 3, counted: 3, some: 3 })),
  ).toHaveLength(3);
});

test('JSON leaves out the end of a tuple that is absent', async () => {
  const { PairEncoder: pair, PartlyEncoder: partly } = encoders;
  expect([['a'], ['a', 1]].map(pair.toJson)).toStrictEqual([['a'], ['a', 1]]);
  expect(pair.toRow(['a'])).toStrictEqual(['a', null]);
  expect(await readRows(Buffer.from('{"v":["a",1]}\n{"v":["b"]}\n'), partly)).toStrictEqual([
    { v: ['a', 1] },
    { v: ['b'] },
  ]);
});

test('@as reaches the values of a number record and the items of a non-empty array', () => {
  expect(ddlOf(encoders.CountsEncoder)).toBe(
    'byId MAP<DOUBLE, INT> NOT NULL,some ARRAY<INT> NOT NULL',
  );
});

test('a class in a namespace is read back as an instance', async () => {
  const point = new (await project.import('model')).Geo.Plane.Point(1);
  expectRoundTrips(encoders.SpacedEncoder, { point, points: [point] });
});

test('JSON holds typed arrays, flags, and tuples that are open before their end', () => {
  const { InJsonEncoder: encoder } = encoders;
  const at = new Date(5);
  const v = { last: [at], middle: [true, 'x', at], vector: 'x', mode: 3 };
  expectRoundTrips(encoder, { v });
  expectRoundTrips(encoder, {
    v: {
      ...v,
      last: ['a', 'b', at],
      middle: [true, 1n, 2n, 'x', at],
      vector: Float32Array.of(NaN),
      pick: { case: 'at', value: at },
    },
  });
  expect(issuesOf(() => encoder.toRow({ v: { ...v, last: ['a', 'b'] } }))[0]).toContain('v.last.1');
});

test.each([
  ['Floats', 'Float32Array', 'Float64Array'],
  ['ByInt', '[id: Int]', '[id: number]'],
])('a change to %s does not compile until it is generated', (name, from, to) => {
  const source = model(`/** @encoder */\nexport interface A { n: Int; v: ${CASES[name][0]} }`);
  const changed = new Project({ 'model.ts': source });
  changed.generate();
  changed.write({ 'model.ts': source.replace(from, to) });
  expect(changed.compile()).toContain('run rowsmith generate');
});
