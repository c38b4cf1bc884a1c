import { beforeAll, describe, expect, test } from 'vitest';
import { ValueError, optionCodec } from 'rowsmith';
import { connect } from 'rowsmith/dataset';
import { readRows, writeRows } from 'rowsmith/files';
import { toZod } from 'rowsmith/zod';
import { thrown } from '../support/errors.js';
import { folderWith } from '../support/files.js';
import { Project, ddlOf, tsconfig } from '../support/project.js';

/** How each library is imported, and how it makes a Some, a Some of null and a None. */
const LIBRARIES = {
  'fp-ts': [`import { type Option, some, none } from 'fp-ts/lib/Option.js';`, 'some', 'none'],
  effect: [`import { type Option, some, none } from 'effect/Option';`, 'some', 'none()'],
  'purify-ts': [
    `import { type Maybe as Option, Just, Nothing } from 'purify-ts';`,
    'Just',
    'Nothing',
  ],
  'true-myth': [
    `import { type Maybe as Option, just, nothing } from 'true-myth/maybe';`,
    'just',
    'nothing()',
  ],
  'ts-results-es': [`import { type Option, Some, None } from 'ts-results-es';`, 'Some', 'None'],
};

describe.each(Object.entries(LIBRARIES))('%s', (library, [imports, some, none]) => {
  const project = new Project({
    'tsconfig.json': tsconfig({ skipLibCheck: true, lib: ['esnext', 'dom'] }),
    'model.ts': `${imports}
      /** @encoder */
      export interface User {
        /** @as Int */
        age: Option<number>;
        home: Option<{ city: string; open: Option<boolean> }>;
        tags: Option<string>[];
        /** @json */
        extra: { seen: Option<Date> };
      }
      export const makeSome = ${some};
      export const aNone = ${none};`,
  });
  let advice, encoder, makeSome, aNone, values;
  beforeAll(async () => {
    const warnings = [];
    if (library === 'fp-ts') {
      project.write({ 'model.ts': project.read('model.ts').replace('/** @as Int */', '/* as */') });
      project.generate({ onWarning: (warning) => warnings.push(warning) });
      project.write({ 'model.ts': project.read('model.ts').replace('/* as */', '/** @as Int */') });
    }
    advice =
      library === 'fp-ts' ? warnings : project.problems().filter(({ path }) => path[0] === 'age');
    project.write({ 'options.ts': advice[0].remedy.slice(advice[0].remedy.indexOf('import')) });
    ({ UserEncoder: encoder } = await project.encoders());
    ({ makeSome, aNone } = await project.import('model'));
    values = [
      {
        age: makeSome(0),
        home: makeSome({ city: '', open: makeSome(false) }),
        tags: [aNone, makeSome('')],
        extra: { seen: makeSome(new Date(5)) },
      },
      { age: aNone, home: aNone, tags: [], extra: { seen: aNone } },
    ];
  });

  test('the codec that is printed makes nullable columns, and compiles', () => {
    expect(advice).toHaveLength(1);
    expect(ddlOf(encoder)).toBe(
      'age INT,home STRUCT<city: STRING NOT NULL, open: BOOLEAN>,tags ARRAY<STRING> NOT NULL,extra STRING NOT NULL',
    );
    expect(project.compile()).toBe('');
  });

  test('values come back as its Options', async () => {
    const path = folderWith()('a.parquet');
    await writeRows(path, values, encoder);
    const db = await connect();
    const copies = [
      values.map((value) => encoder.fromRow(encoder.toRow(value))),
      values.map((value) => encoder.fromBytes(encoder.toBytes(value))),
      values.map((value) => encoder.parse(encoder.toJson(value))),
      values.map((value) => toZod(encoder).parse(encoder.toJson(value))),
      values.map((value) => encoder.parse(value)),
      await readRows(path, encoder),
      await (await db.read(path, encoder)).collect(),
    ];
    await db.close();
    for (const copy of copies) expect(copy).toStrictEqual(values);
    expect(encoder.toJson(values[1])).toStrictEqual({
      age: null,
      home: null,
      tags: [],
      extra: { seen: null },
    });
  });

  // true-myth's own constructor refuses null.
  if (library !== 'true-myth')
    test('a Some of null is stopped, with its path', () => {
      const value = {
        ...values[1],
        tags: [aNone, makeSome(null)],
        extra: { seen: makeSome(undefined) },
      };
      for (const action of [encoder.toRow, encoder.toJson, encoder.parse]) {
        const { issues } = thrown(ValueError, () => action(value));
        expect(issues.map(({ path }) => path.join('.'))).toStrictEqual(['tags.1', 'extra.seen']);
      }
    });

  test.each([5, null, undefined, {}])('%o is not taken for a None', (age) => {
    expect(thrown(ValueError, () => encoder.toRow({ ...values[1], age })).message).toMatch(
      /age: .*expected an Option/,
    );
  });
});

test('an Option of its own, with no marks but a boolean, works too', async () => {
  const project = new Project({
    'model.ts': `import { optionCodec } from 'rowsmith';
      export type Maybe<T> = { has: boolean; get: T | undefined };
      /** @encoder */
      export const maybe = optionCodec<Maybe<unknown>>({
        wrap: (value) => ({ has: value !== null, get: value ?? undefined }),
        unwrap: ({ get }) => get,
        isSome: ({ has }) => has,
      });
      /** @encoder */
      export interface A { x: Maybe<{ n: number }> }`,
  });
  const { AEncoder } = await project.encoders();
  expect(project.compile()).toBe('');
  const values = [{ x: { has: true, get: { n: 1 } } }, { x: { has: false, get: undefined } }];
  expect(values.map(AEncoder.toRow)).toStrictEqual([[[1]], [null]]);
  expect(values.map(AEncoder.toRow).map((row) => AEncoder.fromRow(row))).toStrictEqual(values);
});

test('optionCodec needs its three functions', () => {
  expect(() => optionCodec({ wrap: String, unwrap: String })).toThrow('isSome must be a function');
});

test('a held value that looks like a None is never read as one', async () => {
  const project = new Project({
    'tsconfig.json': tsconfig({ skipLibCheck: true }),
    'model.ts': `import * as O from 'fp-ts/lib/Option.js';
      import { optionCodec } from 'rowsmith';
      /** @encoder */
      export const fpOption = optionCodec<O.Option<unknown>>({ wrap: O.fromNullable, unwrap: O.toNullable, isSome: O.isSome });
      /** @encoder */
      export interface A {
        auth: O.Option<{ _tag: 'None' } | { _tag: 'Bearer'; token: string }>;
        /** @json */
        more: A['auth'][];
      }`,
  });
  const { AEncoder } = await project.encoders();
  const auth = { _tag: 'Some', value: { _tag: 'None' } };
  expect(AEncoder.fromRow(AEncoder.toRow({ auth, more: [] })).auth).toStrictEqual(auth);
  expect(() => AEncoder.toJson({ auth, more: [] })).toThrow('auth: its JSON would be taken');
  expect(() => AEncoder.toRow({ auth, more: [auth] })).toThrow('more[0]: its JSON would be taken');
});
