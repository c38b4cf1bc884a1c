import { describe, expect, test } from 'vitest';
import { SchemaError, ValueError, breakingChanges, none, rowEncoder, some } from 'rowsmith';
import { fromArrow, toArrow } from 'rowsmith/arrow';
import { connect } from 'rowsmith/dataset';
import { readRows, writeRows } from 'rowsmith/files';
import { thrown } from '../support/errors.js';
import { folderWith } from '../support/files.js';
import { COMPILERS, Project, STRICTEST, ddlOf, model, tsconfig } from '../support/project.js';
import { expectRoundTrips, expectStoredCopies } from '../support/round-trip.js';

const project = new Project({
  'tsconfig.json': tsconfig(STRICTEST),
  'rowsmith.config.json': JSON.stringify({ tags: { Pet: '@flat', 'Wild*': '@flat' } }),
  'other.ts': `
    /** @flat */
    export type Result<T> = { ok: true; value: T } | { ok: false; error: string };
    export type Pet = { kind: 'cat'; name: string } | { kind: 'dog'; name: string };
    export interface Wildlife { n: number }`,
  'model.ts': model(`
    import type { Pet, Result } from './other.js';
    /**
     * @encoder
     * @flat
     */
    export type Event =
      | { type: 'click'; id: Int; x: number }
      | { type: 'view'; id: Int; url: string }
      | { type: 'ping'; id: Int };

    export class Parcel {
      readonly kind = 'parcel';
      limit?: number = 20;
      constructor(readonly state: 'sent' | 'lost', readonly size: { w: Int }, readonly at: Date) {}
    }
    /**
     * @encoder
     * @flat
     */
    export type Mixed =
      | Parcel
      | { kind: 'letter'; state: 'read'; size?: { w: Int }; tags: Set<string>; note: Option<string>; at?: never }
      | {
          kind: 'card';
          state: string;
          tags: string[];
          /** @whenMissing "none" */
          note: string | null;
          /** @json */
          extra: { a: Date }[];
          byId: Map<Int, Decimal<30, 2>>;
        };

    /** @encoder */
    export interface Holder { events: Event[]; last?: Event; result: Result<Int> | null; pet: Pet }

    /**
     * @encoder
     * @flat
     */
    export type Grown =
      | {
          type: 'old';
          /** @whenMissing 1 */
          n: Int;
        }
      | {
          /** @whenMissing null */
          type: 'new';
          /** @whenMissing 2 */
          n: Int;
          added: string;
        };`),
});
const {
  EventEncoder: event,
  MixedEncoder: mixed,
  HolderEncoder: holder,
  GrownEncoder: grown,
} = await project.encoders();
const { Parcel } = await project.import('model');
const events = [
  { type: 'click', id: 1, x: 1.5 },
  { type: 'view', id: 2, url: '' },
  { type: 'ping', id: 3 },
];

test.each(COMPILERS)('the generated file compiles on %s', (compiler) => {
  expect(project.compile(compiler)).toBe('');
});

test('the variants share a column for each name', async () => {
  expect(ddlOf(event)).toBe('type STRING NOT NULL,id INT NOT NULL,x DOUBLE,url STRING');
  expect(event.toRow(events[1])).toStrictEqual(['view', 2, null, '']);
  expect(event.toJson(events[1])).toStrictEqual(events[1]);
  for (const one of events) expectRoundTrips(event, one);
  await expectStoredCopies(event, events, ['parquet', 'jsonl', 'csv']);
});

test('the tag can be the key of partitions', async () => {
  const folder = folderWith()('events');
  await writeRows(folder, events, event, { format: 'parquet', partitionBy: ['type'] });
  expect((await readRows(folder, event)).sort((a, b) => a.id - b.id)).toStrictEqual(events);
});

test('a CSV is read whatever the order of its columns', async () => {
  const csv = 'url,other,ID,type,x\n,a,1,click,1.5\n"",b,2,view,\n,c,3,ping,\n';
  expect(await readRows(Buffer.from(csv), event)).toStrictEqual(events);
  const quoted = csv.replace(/^,/gm, '"",');
  expect(await readRows(Buffer.from(quoted), event)).toStrictEqual(events);
});

test('each variant keeps its own types, checks and defaults', async () => {
  const rows = [
    new Parcel('sent', { w: 1 }, new Date(5)),
    Object.assign(new Parcel('lost', { w: 1 }, new Date(5)), { limit: undefined }),
    { kind: 'letter', state: 'read', tags: new Set(['a']), note: some('n') },
    { kind: 'letter', state: 'read', size: { w: 2 }, tags: new Set(), note: none },
    {
      kind: 'card',
      state: 'any',
      tags: ['a', 'a'],
      note: null,
      extra: [{ a: new Date(1) }],
      byId: new Map([[1, '1.50']]),
    },
  ];
  for (const row of rows) expectRoundTrips(mixed, row);
  await expectStoredCopies(mixed, rows);
  expect(() => mixed.toColumns([{ ...rows[2], state: 'sent' }])).toThrow('state: expected "read"');
  const cells = mixed.toRow(rows[2]);
  const at = mixed.schema.fields.findIndex(({ name }) => name === 'at');
  expect(() => mixed.fromRow(cells.with(at, '2024-01-01T00:00:00Z'))).toThrow(
    'at: expected no value',
  );

  const db = await connect();
  const all = await db.from(rows, mixed);
  const states = await all.select('state').collect();
  const sizes = await all.select('size').collect();
  expect(sizes.map(({ size }) => size?.w)).toStrictEqual([1, 1, undefined, 2, undefined]);
  for (const key of ['tags', 'note'])
    expect(() => all.select(key)).toThrow('read this column as different types');
  expect(() => all.drop('state')).toThrow('read this column as different types');
  await db.close();
  expect(states).toStrictEqual(rows.map(({ state }) => ({ state })));
});

test('a union is flat wherever it is used, by its tag or by the config', async () => {
  const columns = 'STRUCT<type: STRING NOT NULL, id: INT NOT NULL, x: DOUBLE, url: STRING>';
  expect(ddlOf(holder)).toBe(
    `events ARRAY<${columns}> NOT NULL,last ${columns},result STRUCT<ok: BOOLEAN NOT NULL, value: INT, error: STRING>,pet STRUCT<kind: STRING NOT NULL, name: STRING NOT NULL> NOT NULL`,
  );
  const pet = { kind: 'dog', name: 'Rex' };
  const rows = [
    { events, last: events[0], result: { ok: false, error: 'e' }, pet },
    { events: [], result: null, pet },
  ];
  for (const row of rows) expectRoundTrips(holder, row);
  await expectStoredCopies(holder, rows);
});

describe('a row that does not fit its variant', () => {
  const table = rowEncoder('type STRING, id INT, x DOUBLE, url STRING');
  const READS = {
    row: (row) => event.fromRow(table.toRow(row)),
    bytes: (row) => event.fromBytes(table.toBytes(row)),
    columns: (row) => fromArrow(toArrow([row], table), event),
  };
  test.each([
    [{ type: 'view', id: 1, x: null, url: null }, ['url']],
    [{ type: 'click', id: 1, x: 1, url: 'a' }, ['url']],
    [{ type: 'view', id: 1, x: 0, url: null }, ['url', 'x']],
    [{ type: 'ping', id: 1, x: 0, url: 'a' }, ['x', 'url']],
    [{ type: 'other', id: 1, x: null, url: null }, ['type']],
  ])('%j is refused at %j', (row, paths) => {
    for (const read of Object.values(READS)) {
      expect(
        thrown(ValueError, () => read(row)).issues.map(({ path }) => path.join()),
      ).toStrictEqual(paths);
    }
  });

  test.each(['type,id,x,url\nclick,1,2,a\n', '{"type":"click","id":1,"x":2,"url":"a"}\n'])(
    'is refused in %j',
    async (text) => {
      await expect(readRows(Buffer.from(text), event)).rejects.toThrow(
        'url: type is "click", which has no such field',
      );
    },
  );
});

test("a missing column is refused, or takes each variant's default", async () => {
  thrown(SchemaError, () => event.bind('type STRING, id INT, x DOUBLE'));
  const older = grown.bind('type STRING');
  expect(older.fromRow(['old'])).toStrictEqual({ type: 'old', n: 1 });
  expect(() => older.fromRow(['new'])).toThrow('added: missing');

  const rows = [
    { type: 'old', added: null },
    { type: 'new', added: 'a' },
  ];
  const db = await connect();
  const read = await (
    await db.from(rows, rowEncoder('type STRING, added STRING'))
  )
    .as(grown)
    .collect();
  await db.close();
  expect(read).toStrictEqual([
    { type: 'old', n: 1 },
    { type: 'new', n: 2, added: 'a' },
  ]);
});

describe('the build fails', () => {
  const source = (type) => model(`/**\n * @encoder\n * @flat\n */\nexport type T = ${type};`);

  test.each([
    ['Int', 'string', 'id would be INT where t is "a", and STRING where t is "b"'],
    ['Date', 'IsoInstant', 'a TIMESTAMP that is read in another way'],
  ])(
    'if a column would be both %s and %s, and its remedy mends that',
    async (first, second, message) => {
      const typeWith = (tag) =>
        source(`{ t: 'a'; id: ${first} } | { t: 'b';\n${tag}\nid: ${second} }`);
      const broken = new Project({ 'model.ts': typeWith('') });
      const [problem] = broken.problems();
      expect(problem.message).toContain(message);
      broken.write({ 'model.ts': typeWith(/\/\*\*.*\*\//.exec(problem.remedy)[0]) });
      const { TEncoder } = await broken.encoders();
      expect(TEncoder.schema.fields.map(({ name }) => name)).toStrictEqual(['t', 'id', 'b_id']);
    },
  );

  test.each([
    ["{ t: 'a';\n/** @column t */\nid: Int } | { t: 'b' }", 'both its tag and id'],
    ['{ id: Int }', '@flat is not on a discriminated union'],
    ["'a' | 'b'", '@flat is not on a discriminated union'],
    ["{ t: 'a'; next: T } | { t: 'b' }", 'contains a cycle'],
  ])('for %j', (type, message) => {
    expect(new Project({ 'model.ts': source(type) }).problems()[0].message).toContain(message);
  });
});

test('breakingChanges compares each variant with its own rows', async () => {
  const [a, b] = ["{ t: 'a'; x: Int }", "{ t: 'b'; y: Int }"];
  const cases = [
    [`{ t: 'a'; x: Int; y?: Int } | ${b} | { t: 'c'; x: Int }`, []],
    [`{ t: 'a'; x: Int;\n/** @whenMissing 0 */\ny: Int } | ${b}`, ['null_value y']],
    [`{ t: 'a' } | { t: 'b'; x?: Int; y: Int }`, ['unused_column x']],
    [`${a} | ${b} | { t: 'c'; z: Int }`, ['missing_column z']],
    [`${a} | { t: 'c'; y: Int }`, ['not_a_member t']],
  ];
  const types = [`${a} | ${b}`, ...cases.map(([type]) => type)].map(
    (type, at) => `/** @encoder @flat */\nexport type T${at} = ${type};`,
  );
  const source = `${types.join('\n')}\n/** @encoder */\nexport type Nested = ${a} | ${b};`;
  const encoders = await new Project({ 'model.ts': model(source) }).encoders();
  const changesTo = (name) =>
    breakingChanges(encoders.T0Encoder, encoders[`${name}Encoder`]).map(
      ({ code, path }) => `${code} ${path.join()}`,
    );
  expect(cases.map((_, at) => changesTo(`T${at + 1}`))).toStrictEqual(
    cases.map(([, codes]) => codes),
  );
  expect(changesTo('Nested')).toStrictEqual(['type_mismatch ']);
});
