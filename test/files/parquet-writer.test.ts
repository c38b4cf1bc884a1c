import { deepStrictEqual } from 'node:assert';
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { parquetMetadata } from 'hyparquet';
import { parquetHeader } from 'hyparquet/src/column.js';
import { describe, expect, test } from 'vitest';
import { FormatError, rowEncoder } from 'rowsmith';
import { writeRows } from 'rowsmith/files';
import { decodeHybrid } from '../../packages/formats/src/parquet/hybrid.js';
import { encodeHybrid } from '../../packages/formats/src/parquet/write-hybrid.js';
import { AWKWARD, AWKWARD_ROWS, awkwardFile } from '../support/awkward-table.js';
import { rejected } from '../support/errors.js';
import { folderWith, listing, readCells } from '../support/files.js';
import { SEED } from '../support/seed.js';

const footerOf = (path) => parquetMetadata(new Uint8Array(readFileSync(path)).buffer);
const times = (length, cellAt) => Array.from({ length }, (_, at) => cellAt(at));

/** Writes one column, checks that it is read back, and gives what the footer says of each chunk. */
async function chunksOf(type, cells, options) {
  const [path, encoder] = [folderWith()('a.parquet'), rowEncoder(`a ${type}`)];
  await writeRows(
    path,
    cells.map((cell) => encoder.fromRow([cell])),
    encoder,
    options,
  );
  const found = (await readCells(path, encoder.schema)).map(([cell]) => cell);
  deepStrictEqual(found, cells);
  return footerOf(path).row_groups.map(({ columns }) => columns[0].meta_data);
}

describe('a dictionary', () => {
  const encodingsOf = ({ encoding_stats: pages }) =>
    pages.filter(({ page_type: type }) => type === 'DATA_PAGE').map(({ encoding }) => encoding);
  const [INDEXES, PLAIN] = ['RLE_DICTIONARY', 'PLAIN'];

  test.each([
    ['few strings', 'STRING', times(20_000, (at) => (at % 5 ? `s${at % 300}` : null)), [INDEXES]],
    ['one value', 'BIGINT', Array(100).fill(7n), [INDEXES]],
    ['decimals', 'DECIMAL(30,0)', times(100, (at) => String((at % 3) - 1)), [INDEXES]],
    ['a cycle longer than a batch', 'STRING', times(50_000, (at) => `s${at % 10_000}`), [INDEXES]],
    ['distinct values', 'STRING', times(10_000, String), [PLAIN]],
    ['many distinct values', 'INT', times(50_000, Number), [PLAIN]],
    ['nulls alone', 'STRING', [null, null], [PLAIN]],
    ['values too large for it', 'STRING', Array(2).fill('x'.repeat(2 ** 21)), [PLAIN]],
    [
      'values that fill it late',
      'STRING',
      times(20_000, (at) => String(at < 16_000 ? 0 : at).padEnd(600)),
      [INDEXES, PLAIN],
    ],
    [
      'items that fill it late',
      'ARRAY<INT>',
      times(9000, (at) => times(at < 8192 ? 2 : 90, (item) => (at < 8192 ? item : 90 * at + item))),
      [INDEXES, PLAIN],
    ],
    [
      'pages of nulls after it',
      'ARRAY<INT>',
      times(17_000, (at) => Array(17).fill(at < 9 ? 1 : null)),
      [INDEXES],
    ],
  ])('with %s', async (_, type, cells, encodings) => {
    const [chunk] = await chunksOf(type, cells);
    expect(encodingsOf(chunk)).toStrictEqual(encodings);
    expect(chunk.dictionary_page_offset !== undefined).toBe(encodings.includes(INDEXES));
  });

  test('keeps -0, 0 and NaN apart', async () => {
    const [chunk] = await chunksOf(
      'DOUBLE',
      times(99, (at) => [0, -0, NaN][at % 3]),
    );
    expect(chunk.encodings).toContain(INDEXES);
  });

  test('starts anew in each row group', async () => {
    const cells = times(300, (at) => String(at < 100 || at >= 200 ? at % 2 : at));
    const chunks = await chunksOf('STRING', cells, { rowGroupSize: 100 });
    expect(chunks.map(encodingsOf)).toStrictEqual([[INDEXES], [PLAIN], [INDEXES]]);
  });
});

test('runs and packed values of any width are decoded', () => {
  const runs = fc.array(fc.tuple(fc.nat(2 ** 16), fc.oneof(fc.nat(3), fc.nat(20), fc.nat(200))), {
    size: 'medium',
  });
  const property = fc.property(fc.integer({ min: 1, max: 16 }), runs, (width, pairs) => {
    const values = pairs.flatMap(([value, count]) => Array(count).fill(value % 2 ** width));
    const decoded = new Int32Array(values.length);
    decodeHybrid(encodeHybrid(Uint16Array.from(values), width), width, decoded);
    deepStrictEqual([...decoded], values);
  });
  fc.assert(property, { seed: SEED, numRuns: 300 });
});

describe('statistics', () => {
  const a = (count) => 'a'.repeat(count);
  const high = (count) => Array(count).fill(0xff);

  test.each([
    ['BOOLEAN', [true, null, true], true, true],
    ['TINYINT', [5, -128, 127], -128, 127],
    ['BIGINT', [2n ** 31n, 1n, -1n, 2n ** 31n - 1n], -1n, 2n ** 31n],
    ['DOUBLE', [0, 1], -0, 1],
    ['FLOAT', [-0, -Infinity], -Infinity, 0],
    ['DOUBLE', [1, NaN, 2], undefined, undefined],
    ['DECIMAL(9,0)', ['128', '-1', '127'], -1, 128],
    ['DECIMAL(18,0)', ['128', '-1', '127'], -1, 128],
    ['DECIMAL(38,0)', ['128', '-1', '127', '-256'], -256, 128],
    ['STRING', ['z', '😀', '\uffff', ''], '', '😀'],
    ['STRING', [null], undefined, undefined],
    ['STRING', [a(64)], a(64), a(64)],
    ['STRING', [a(65)], a(64), `${a(63)}b`],
    ['STRING', [`${a(63)}é`], a(63), `${a(62)}b`],
    ['STRING', [`${a(61)}\ud7ffa`], `${a(61)}\ud7ff`, `${a(61)}\ue000`],
    ['STRING', ['a', '\u{10ffff}'.repeat(20)], undefined, undefined],
    ['BINARY', [Uint8Array.from(high(65))], undefined, undefined],
  ])('of %s, case %#', async (type, cells, min, max) => {
    const [{ statistics }] = await chunksOf(type, cells);
    const plain = (bound) => (type.startsWith('DECIMAL') ? Number(bound) : bound);
    expect([statistics.min_value, statistics.max_value].map(plain)).toStrictEqual([min, max]);
    expect(statistics.null_count).toBe(BigInt(cells.filter((cell) => cell === null).length));
  });

  test('say which bounds are values of the column', async () => {
    const [{ statistics }] = await chunksOf('STRING', [a(64), a(65)]);
    expect(statistics).toMatchObject({ is_min_value_exact: true, is_max_value_exact: false });
  });

  test.each([
    ['INT', Number],
    ['STRING', (number) => String(number).padStart(5, '0')],
  ])('of %s cover all batches', async (type, cellOf) => {
    const [{ statistics }] = await chunksOf(
      type,
      times(30_000, (at) => cellOf((at + 15_000) % 30_000)),
    );
    expect(statistics).toMatchObject({ min_value: cellOf(0), max_value: cellOf(29_999) });
  });

  test('of a list count an empty or missing one as a null', async () => {
    const [{ statistics }] = await chunksOf('ARRAY<INT>', [[3, null, 5], [], null]);
    expect(statistics).toMatchObject({ min_value: 3, max_value: 5, null_count: 3n });
  });
});

test('every page has a checksum, the dictionaries too', async () => {
  const [path, encoder] = [folderWith()('a.parquet'), rowEncoder('id INT, kind STRING')];
  await writeRows(
    path,
    times(200, (id) => ({ id, kind: `k${id % 2}` })),
    encoder,
    { rowGroupSize: 100, compression: 'none' },
  );
  const bytes = new Uint8Array(readFileSync(path));
  const reader = { view: new DataView(bytes.buffer), offset: 4 };
  for (let page = 0; page < 6; page++) {
    const { compressed_page_size: size } = parquetHeader(reader);
    reader.offset += size;
    const changed = bytes.with(reader.offset - 1, bytes[reader.offset - 1] ^ 1);
    expect((await rejected(FormatError, readCells(changed, encoder.schema))).message).toContain(
      'checksum',
    );
  }
  expect(reader.offset).toBe(bytes.length - 8 - footerOf(path).metadata_length);
});

test('zstd takes a page of several frames', async () => {
  const [chunk] = await chunksOf('STRING', ['abc'.repeat(3e6)], { compression: 'zstd' });
  expect(chunk.codec).toBe('ZSTD');
  expect(chunk.total_compressed_size).toBeLessThan(9000);
});

describe('rowGroupSize', () => {
  const sizesOf = (path) => footerOf(path).row_groups.map(({ num_rows: rows }) => Number(rows));

  test.each([
    [1, 3, [1, 1, 1]],
    [5000, 10_000, [5000, 5000]],
    [10_000, 20_001, [10_000, 10_000, 1]],
    [undefined, 130_000, [122_880, 7120]],
    [2 ** 40, 130_000, [130_000]],
    [5, 0, []],
  ])('%s cuts %i rows into %j', async (rowGroupSize, count, sizes) => {
    const chunks = await chunksOf('INT', times(count, Number), { rowGroupSize });
    expect(chunks.map(({ num_values: values }) => Number(values))).toStrictEqual(sizes);
  });

  test('cuts nested columns between rows', async () => {
    const path = await awkwardFile({ rowGroupSize: 77 });
    expect(await readCells(path, AWKWARD.schema)).toStrictEqual(AWKWARD_ROWS);
  });

  test('holds in each partition', async () => {
    const [path, encoder] = [folderWith(), rowEncoder('id INT, odd INT')];
    const rows = times(10, (id) => ({ id, odd: id % 2 }));
    await writeRows(path(), rows, encoder, {
      format: 'parquet',
      partitionBy: ['odd'],
      rowGroupSize: 3,
    });
    const parts = listing(path()).filter((name) => name.endsWith('.parquet'));
    expect(parts.map((name) => sizesOf(path(name)))).toStrictEqual([
      [3, 2],
      [3, 2],
    ]);
  });

  test('if it is not set, large rows end a group early', async () => {
    const cells = times(50, (at) => String(at).padEnd(2 ** 20));
    expect((await chunksOf('STRING', cells, { compression: 'none' })).length).toBe(2);
  });

  test.each([
    ['a.parquet', 0],
    ['a.parquet', 1.5],
    ['a.parquet', NaN],
    ['a.parquet', '5'],
    ['a.csv', 5],
  ])('is refused for %s as %j', async (name, rowGroupSize) => {
    const writing = writeRows(folderWith()(name), [], AWKWARD, { rowGroupSize });
    expect((await rejected(TypeError, writing)).message).toContain('rowGroupSize');
  });
});
