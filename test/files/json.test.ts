import { expect, test } from 'vitest';
import { createEncoder } from '#encoder';
import { FormatError, ValueError, formatSchema } from 'rowsmith';
import { readRows, readSchema, writeRows } from 'rowsmith/files';
import { rejected } from '../support/errors.js';
import { folderWith, inPieces, readCells, readText } from '../support/files.js';

test.each([
  ['jsonl', '{"a":1,"b_c":"é"}\n{"a":2}\n'],
  ['jsonl', '\ufeff{"A":1,"B C":"\\u00e9"}\r\n\r\n{"bC":null,"a":2.0}'],
  ['json', '[{"a":1,"bC":"é","more":[{"]":"}"}]},{"a":2}]'],
  ['json', '[\n  {\n    "a": 1,\n    "bC": "é"\n  },\n  {"a": 2}\n]\n'],
  ['json', '{"a":1,"bC":"é"}\n{"a":2}\n'],
  ['json', '{\n"a":1,\n"bC":"é"\n}\n{\n"a":2\n}\n'],
])('%s %j binds keys like columns, and an absent one is null', async (format, text) => {
  for (const size of [1, 1000]) {
    expect(await readCells(inPieces(text, size), 'a INT, bC STRING', { format })).toStrictEqual([
      [1, 'é'],
      [2, null],
    ]);
  }
});

test('numbers keep every digit, at any depth', async () => {
  const text = '{"a":[9007199254740993],"d":{"k":0.1234567890123456789012345}}';
  const rows = await readText('jsonl', text, 'a ARRAY<BIGINT>, d MAP<STRING, DECIMAL(30,25)>');
  expect(rows).toStrictEqual([
    [[9_007_199_254_740_993n], new Map([['k', '0.1234567890123456789012345']])],
  ]);
});

test('a bad value has its line and its whole path', async () => {
  const text = '[\n{"s":[]},\n{"s":[{"x":1},{"x":"no"}]}\n]';
  const error = await rejected(ValueError, readText('json', text, 's ARRAY<STRUCT<x: INT>>'));
  expect([error.line, error.issues[0].path]).toStrictEqual([3, ['s', 1, 'x']]);
});

test('half a surrogate pair is refused, not replaced', async () => {
  await rejected(ValueError, readText('jsonl', '{"s":"\\ud800"}', 's STRING'));
});

test.each(['[{"a":1}', '[{"a":1},', '[{"a":1},{"a"'])(
  '%s is cut short in every mode',
  async (text) => {
    await rejected(FormatError, readText('json', text, 'a INT', { mode: 'dropmalformed' }));
  },
);

test('deep nesting in a key that nobody reads is no stack overflow', async () => {
  const text = `{"a":1,"b":${'['.repeat(200_000)}${']'.repeat(200_000)}}`;
  const outcome = await readText('jsonl', text, 'a INT').catch((error) => error);
  if (!(outcome instanceof FormatError)) expect(outcome).toStrictEqual([[1]]);
});

test('the schema is inferred from all the records', async () => {
  const text = '{"a":1,"s":{"x":[]}}\n{"a":1.5,"s":{"x":[true]},"late":"x"}';
  const schema = await readSchema(Buffer.from(text), { format: 'jsonl' });
  expect(formatSchema(schema, 'ddl')).toBe('a DOUBLE,s STRUCT<x: ARRAY<BOOLEAN>>,late STRING');
});

const SPECIAL = [1.5, NaN, Infinity, -Infinity, -0];
const boxed = { encode: ({ n }) => n, decode: (n) => ({ n }) };

test.each([
  ['number', { kind: 'double' }, SPECIAL],
  ['Float', { kind: 'float' }, SPECIAL],
  ['number | bigint', { kind: 'numberOrBigint' }, [1, 2n ** 60n, 10n ** 18n]],
  ['1 | Infinity', { kind: 'oneOf', members: [1, Infinity] }, [1, Infinity]],
  [
    'a codec to number',
    { kind: 'codec', name: 'Box', of: { kind: 'double' }, codec: () => boxed },
    SPECIAL.map(boxed.decode),
  ],
])('@json keeps the values of %s that JSON writes as strings', async (_, of, values) => {
  const fields = [{ key: 'x', shape: { kind: 'json', of }, optional: false }];
  const encoder = createEncoder('T', { kind: 'struct', fields });
  const rows = values.map((x) => ({ x }));
  const path = folderWith()('a.jsonl');
  await writeRows(path, rows, encoder);
  expect(await readRows(path, encoder)).toStrictEqual(rows);
});

test.each(['[INFO] start', '[2024-01-02 03:04] start', '[] start', '[{x}] start'])(
  'a first line %s in JSON Lines is only malformed',
  async (line) => {
    const rows = await readText('jsonl', `${line}\n{"a":1}\n`, 'a INT', { mode: 'dropmalformed' });
    expect(rows).toStrictEqual([[1]]);
  },
);
