import { tableFromIPC } from 'apache-arrow';
import { describe, expect, test } from 'vitest';
import { FormatError, rowEncoder } from 'rowsmith';
import { fromArrow, toArrow } from 'rowsmith/arrow';
import { readBatches, readSchema, writeRows } from 'rowsmith/files';
import { rejected } from '../support/errors.js';
import { folderWith, readCells } from '../support/files.js';
import { publicFiles } from '../support/public-files.js';

function* repeated(count, rowAt) {
  for (let id = 0; id < count; id++) yield rowAt(id);
}

async function expectRows(path, encoder, count, isRight) {
  let [id, wrong] = [0, 0];
  for await (const rows of readBatches(path, encoder))
    for (const row of rows) if (!isRight(row, id++)) wrong++;
  expect([id, wrong]).toStrictEqual([count, 0]);
}

describe.each(['parquet', 'arrow'])(
  'what is written as %s is read',
  { timeout: 120_000 },
  (format) => {
    test('200,000 rows of 365 booleans', async () => {
      const [path, encoder] = [
        folderWith()(`a.${format}`),
        rowEncoder('id INT, days ARRAY<BOOLEAN>'),
      ];
      const years = [0, 1, 2].map((rest) =>
        Array.from({ length: 365 }, (_, day) => day % 3 === rest),
      );
      await writeRows(
        path,
        repeated(200_000, (id) => ({ id, days: years[id % 3] })),
        encoder,
      );
      await expectRows(
        path,
        encoder,
        200_000,
        ({ id, days }, at) =>
          id === at && days.length === 365 && days.every((day, n) => day === years[at % 3][n]),
      );
      await expectRows(path, rowEncoder('id INT'), 200_000, ({ id }, at) => id === at);
    });

    test.each([
      ['VOID', null],
      ['STRUCT<a: VOID>', { a: null }],
    ])('five million items of %s, which take no bytes', async (type, item) => {
      const [path, encoder] = [folderWith()(`a.${format}`), rowEncoder(`a ARRAY<${type}>`)];
      await writeRows(path, Array(5000).fill({ a: Array(1000).fill(item) }), encoder);
      await expectRows(path, encoder, 5000, ({ a }) => a.length === 1000);
    });
  },
);

test('another Arrow library reads a long list of nulls', () => {
  const encoder = rowEncoder('a ARRAY<VOID>');
  const bytes = toArrow([{ a: Array(5_000_000).fill(null) }, { a: [null] }], encoder);
  const lengths = [5_000_000, 1];
  expect(fromArrow(bytes, encoder).map(({ a }) => a.length)).toStrictEqual(lengths);
  expect([...tableFromIPC(bytes).getChild('a')].map((a) => a.length)).toStrictEqual(lengths);
});

for (const file of publicFiles('more', /^large_string_map/)) {
  // It holds two strings of 1 GiB.
  test(`${file} is past a limit`, { timeout: 120_000 }, async () => {
    const { issues } = await rejected(FormatError, readCells(file, await readSchema(file)));
    expect(issues[0].code).toBe('limit');
  });
}
