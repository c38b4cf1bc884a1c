import { beforeAll, describe, expect, test } from 'vitest';
import { parseSchema, rowEncoder } from 'rowsmith';
import { fromArrow, toArrow } from 'rowsmith/arrow';
import { connect } from 'rowsmith/dataset';
import { readRows, writeRows } from 'rowsmith/files';
import { toZod } from 'rowsmith/zod';
import { rowTypeOf } from '../../packages/dataset/src/row-type.js';
import { versionsUpTo } from '../../packages/stream/src/versions.js';
import { folderWith } from '../support/files.js';
import { Project } from '../support/project.js';

const CLASSES = {
  Merged: `id = 0; limit?: number; constructor() { Object.assign(this, { limit: 20 }); }`,
  FromConstant: `id = 0; limit?: number = LIMIT;`,
  Initialized: `id = 0; limit?: number = 20;`,
  ReadOnly: `readonly limit?: number = 20; constructor(readonly id: number) {}`,
  Assigned: `id: number; limit?: number; constructor(id: number) { this.id = id; this.limit = 20; }`,
  FromOptions: `id: number; limit?: number;
    constructor(options: { id: number; limit?: number }) { this.id = options.id; this.limit = options.limit ?? 20; }`,
};

const project = new Project({
  'model.ts': [
    'const LIMIT = 20;',
    ...Object.entries(CLASSES).map(
      ([name, body]) => `/** @encoder */\nexport class ${name} { ${body} }`,
    ),
    '/** @encoder */\nexport interface Request { pages: Initialized[] }',
    '/** @encoder */\nexport class Plain { id = 0; limit?: number }',
  ].join('\n'),
});
let encoders;
beforeAll(async () => void (encoders = await project.encoders()));

const idOnly = rowEncoder('id DOUBLE');

describe.each(Object.keys(CLASSES))('the default of %s', (name) => {
  const encoder = () => encoders[`${name}Encoder`];

  test('is kept when the key or the column is missing', async () => {
    const bound = encoder().bind(parseSchema('id DOUBLE'));
    const values = [
      encoder().parse({ id: 1 }),
      bound.fromRow([1]),
      bound.fromBytes(idOnly.toBytes({ id: 1 })),
      ...fromArrow(toArrow([{ id: 1 }], idOnly), encoder()),
      ...(await readRows(Buffer.from('id\n1\n'), encoder())),
      ...(await readRows(Buffer.from('{"id":1}\n'), encoder())),
    ];
    expect(values.map((value) => ({ ...value }))).toStrictEqual(
      Array(6).fill({ id: 1, limit: 20 }),
    );
  });

  test('is kept by a Dataset', async () => {
    const path = folderWith()('a.parquet');
    await writeRows(path, [{ id: 1 }], idOnly);
    const db = await connect();
    try {
      expect(await (await db.read(path, encoder())).collect()).toMatchObject([
        { id: 1, limit: 20 },
      ]);
    } finally {
      await db.close();
    }
  });

  test('does not take the place of a value, or of an undefined that was stored', async () => {
    const values = [5, undefined].map((limit) =>
      Object.assign(encoder().parse({ id: 1 }), { limit }),
    );
    const copies = [
      values.map((value) => encoder().fromRow(encoder().toRow(value))),
      values.map((value) => encoder().parse(value)),
      values.map((value) => encoder().parse(encoder().toJson(value))),
    ];
    for (const file of ['a.csv', 'a.jsonl', 'a.parquet'].map(folderWith())) {
      await writeRows(file, values, encoder());
      copies.push(await readRows(file, encoder()));
    }
    expect(copies.map((copy) => copy.map(({ limit }) => limit))).toStrictEqual(
      Array(6).fill([5, undefined]),
    );
  });
});

test('a nested class keeps its default, and one without a default gets no field', () => {
  expect(encoders.RequestEncoder.parse({ pages: [{ id: 1 }] }).pages[0].limit).toBe(20);
  expect(encoders.PlainEncoder.parse({ id: 1 }).limit).toBeUndefined();
});

test('JSON has null only for a field with a default', () => {
  const unset = (encoder) => Object.assign(encoder.parse({ id: 1 }), { limit: undefined });
  const { InitializedEncoder: paging, PlainEncoder: plain } = encoders;
  expect(paging.toJson(unset(paging))).toStrictEqual({ id: 1, limit: null });
  expect(toZod(paging).parse({ id: 1, limit: null }).limit).toBeUndefined();
  expect(plain.toJson(unset(plain))).toStrictEqual({ id: 1 });
  expect(plain.safeParse({ id: 1, limit: null }).success).toBe(false);
});

test("a stream's state does not gain such a field without its default", () => {
  const before = versionsUpTo(rowTypeOf(idOnly), []);
  expect(() => versionsUpTo(rowTypeOf(encoders.InitializedEncoder), before)).toThrow(
    '@whenMissing',
  );
});

test('the generated file compiles', () => {
  expect(project.compile()).toBe('');
});
