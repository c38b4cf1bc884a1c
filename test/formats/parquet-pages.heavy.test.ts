import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { parquetMetadata } from 'hyparquet';
import { parquetHeader } from 'hyparquet/src/column.js';
import { describe, expect, test } from 'vitest';
import { FormatError, RowsmithError, rowEncoder } from 'rowsmith';
import { readSchema } from 'rowsmith/files';
import { PageQueue } from '../../packages/formats/src/parquet/page-queue.js';
import { rejected } from '../support/errors.js';
import { readCells } from '../support/files.js';
import { publicFiles } from '../support/public-files.js';
import { SEED } from '../support/seed.js';

const DDL = 'id INT, text STRING, list ARRAY<INT>';

test('a flipped bit fails its checksum', async () => {
  const path = 'fixtures/cases/columnar/flipped-bit.parquet';
  const { message } = await rejected(FormatError, readCells(path, 'amount BIGINT'));
  expect(message).toContain('amount: a page is corrupt: its checksum fails');
});

describe.each(['v1', 'v2'])('pages of %s with checksums', (version) => {
  const bytes = new Uint8Array(readFileSync(`fixtures/columnar/checksums-${version}.parquet`));
  const rows = Array.from({ length: 400 }, (_, row) => [
    row,
    row % 7 === 0 ? null : `t${row % 90}`,
    row % 11 === 0 ? null : Array(row % 5).fill(row),
  ]);

  test('are read, past the end of their dictionaries', async () => {
    expect(await readCells(bytes, DDL)).toStrictEqual(rows);
  });

  test('are each verified, the dictionaries too', async () => {
    const reader = { view: new DataView(bytes.buffer), offset: 4 };
    const kinds = new Set();
    while (reader.offset < bytes.length - 8 - parquetMetadata(bytes.buffer).metadata_length) {
      const header = parquetHeader(reader);
      kinds.add(header.type);
      reader.offset += header.compressed_page_size;
      const changed = bytes.with(reader.offset - 1, bytes[reader.offset - 1] ^ 1);
      expect((await rejected(FormatError, readCells(changed, DDL))).message).toContain('checksum');
    }
    expect(kinds.size).toBe(2);
  });

  test('give their rows or a RowsmithError, whatever byte is changed', async () => {
    const property = fc.asyncProperty(fc.nat(bytes.length - 1), fc.nat(255), async (at, byte) => {
      const read = await readCells(bytes.with(at, byte), DDL, { format: 'parquet' }).catch(
        (error) => {
          if (!(error instanceof RowsmithError)) throw error;
        },
      );
      if (read) expect(read).toHaveLength(rows.length);
    });
    await fc.assert(property, { seed: SEED, numRuns: Number(process.env.RUNS ?? 300) });
  });
});

test('rows come out whole, wherever pages and batches end', async () => {
  const entry = fc.record({ rep: fc.nat(1), value: fc.option(fc.nat(9)) });
  const page = fc.record({ entries: fc.array(entry, { maxLength: 6 }), isIndexed: fc.boolean() });
  const numbers = (values) => ({ layout: 'number', length: values.length, values });
  const dictionary = numbers(Int32Array.from({ length: 10 }, (_, at) => 9 - at));

  const property = fc.asyncProperty(
    fc.array(page),
    fc.nat(200),
    fc.nat(4),
    async (rest, size, most) => {
      const pages = [{ entries: [{ rep: 0, value: 1 }], isIndexed: false }, ...rest];
      const chunks = pages.map(({ entries, isIndexed }) => {
        const present = Int32Array.from(entries.flatMap(({ value }) => value ?? []));
        return {
          count: entries.length,
          reps: Uint8Array.from(entries, ({ rep }) => rep),
          defs: Uint8Array.from(entries, ({ value }) => (value === null ? 1 : 2)),
          values: isIndexed ? dictionary : numbers(present),
          indexes: isIndexed ? present.map((value) => 9 - value) : undefined,
        };
      });
      const reader = {
        next: () => Promise.resolve(chunks.shift()),
        get isDone() {
          return chunks.length === 0;
        },
      };
      const queue = new PageQueue(reader, { rep: 1, def: 2, path: [] });
      const found = [];
      while (!queue.isExhausted) {
        const rows = Math.min(most + 1, await queue.fill(size));
        const { reps, defs, values, indexes } = queue.take(rows);
        expect([reps[0], reps.filter((rep) => rep === 0).length]).toStrictEqual([0, rows]);
        const present = [...(indexes?.map((at) => values.values[at]) ?? values.values)];
        reps.forEach((rep, at) => found.push([rep, defs[at] === 2 ? present.shift() : null]));
        expect(present).toStrictEqual([]);
      }
      expect(found).toStrictEqual(
        pages.flatMap(({ entries }) => entries.map(({ rep, value }) => [rep, value])),
      );
    },
  );
  await fc.assert(property, { seed: SEED, numRuns: 500 });
});

for (const file of publicFiles('more', /\.expected\.json$/)) {
  test(`${file} is what pyarrow reads`, async () => {
    const path = file.replace('expected.json', 'parquet');
    const schema = await readSchema(path);
    const encoder = rowEncoder(schema);
    const rows = (await readCells(path, schema)).map(encoder.fromRow);
    const plain = (value) => {
      if (value instanceof Uint8Array) return Buffer.from(value).toString('hex');
      if (value instanceof Map || Array.isArray(value)) return [...value].map(plain);
      if (typeof value === 'bigint') return Number(value);
      if (typeof value !== 'object' || value === null) return value;
      return Object.fromEntries(Object.entries(value).map(([key, one]) => [key, plain(one)]));
    };
    expect(plain(rows)).toStrictEqual(JSON.parse(readFileSync(file, 'utf8')));
  });
}

for (const file of publicFiles('more', /corrupt-checksum/)) {
  test(`${file} is refused`, async () => {
    expect((await rejected(FormatError, readCells(file, 'a INT'))).message).toContain('checksum');
  });
}
