import { tableFromIPC } from 'apache-arrow';
import { parquetMetadata } from 'hyparquet';
import { describe, expect, test } from 'vitest';
import { rowEncoder } from 'rowsmith';
import { fromArrow, toArrow } from 'rowsmith/arrow';
import { readBatches, writeRows } from 'rowsmith/files';
import { columnsOf, coreOf } from '#encoder';
import { ArrowSink, ParquetSink, SNAPPY } from '#formats';
import { folderWith, readCells } from '../support/files.js';

function* repeated(count, rowAt) {
  for (let id = 0; id < count; id++) yield rowAt(id);
}

async function expectRows(path, encoder, count, isRight) {
  let [id, wrong] = [0, 0];
  for await (const rows of readBatches(path, encoder))
    for (const row of rows) if (!isRight(row, id++)) wrong++;
  expect([id, wrong]).toStrictEqual([count, 0]);
}

const bytesOfParts = (parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));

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

test('one Arrow batch of five million rows without data is read', () => {
  const encoder = rowEncoder('a VOID');
  const sink = new ArrowSink(encoder.schema, true);
  const length = 5_000_000;
  const rows = { layout: 'struct', length, child: () => ({ layout: 'null', length }) };
  const bytes = bytesOfParts([...sink.write(rows), ...sink.end()]);
  expect(fromArrow(bytes, rowEncoder('')).length).toBe(length);
});

test('a Parquet sink gives up its pages when it passes its share of memory', async () => {
  const encoder = rowEncoder('id INT, text STRING');
  const rows = Array.from({ length: 100 }, (_, id) => ({ id, text: `row ${id}` }));
  const sink = new ParquetSink(encoder.schema, SNAPPY);
  const parts = rows.flatMap((row) =>
    sink.write(columnsOf(coreOf(encoder).toColumns([row])), 4096),
  );
  const bytes = bytesOfParts([...parts, ...sink.end()]);
  const { row_groups: groups } = parquetMetadata(new Uint8Array(bytes).buffer);
  expect(groups.length).toBeGreaterThan(5);
  expect(await readCells(bytes, encoder.schema)).toStrictEqual(rows.map(encoder.toRow));
});
