// What a source or a destination may be, besides one path.
import { createReadStream, createWriteStream, readFileSync } from 'node:fs';
import { PassThrough, Readable } from 'node:stream';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { SchemaError, ValueError, rowEncoder } from 'rowsmith';
import { readBatches, readRows, readSchema, writeRows } from 'rowsmith/files';
import { rejected } from '../support/errors.js';
import { bytesOfRows, folderWith, inPieces } from '../support/files.js';
import { serveFiles } from '../support/http.js';

const encoder = rowEncoder('id INT');
const rowsOf = (...ids) => ids.map((id) => ({ id }));

describe('a list', () => {
  test('is read in its order, whatever it holds', async () => {
    const path = folderWith({ 'a.csv': 'id\n1\n', 't/b.json': '{"id":2}', 't/c.csv': 'id\n3\n' });
    const { urlOf } = await serveFiles({ 'd.csv': 'id\n4\n', 'e.csv': 'id\n5\n' });
    const parquet = await bytesOfRows(rowsOf(6), encoder, { format: 'parquet' });
    const sources = [
      path('t'),
      urlOf('d.csv'),
      new URL(urlOf('e.csv')),
      inPieces(parquet, 7),
      new Blob(['id\n7\n']),
      new TextEncoder().encode('id\n8\n').buffer,
      new Blob(['id\n9\n']).stream(),
      path('*.csv'),
    ];
    expect(await readRows(sources, encoder)).toStrictEqual(rowsOf(2, 3, 4, 5, 6, 7, 8, 9, 1));
  });

  test('gives all of a long stream whose header has been checked', async () => {
    const ids = Array.from({ length: 100_000 }, (_, id) => id);
    const stream = inPieces(`id\n${ids.join('\n')}`, 1000);
    expect(await readRows([Buffer.from('id\n-1'), stream], encoder)).toEqual(
      [-1, ...ids].map((id) => ({ id })),
    );
  });

  test('fails before its first row if a later source does not fit, and closes the streams', async () => {
    const endless = new PassThrough();
    endless.write('id\n2\n');
    const sources = [Buffer.from('id\n1\n'), endless, Readable.from(['other\n3\n'])];
    await rejected(SchemaError, readBatches(sources, encoder)[Symbol.asyncIterator]().next());
    expect(endless.destroyed).toBe(true);
  });

  test('names what has no name by its place', async () => {
    const sources = ['id\n1\n', 'id\nx\n'].map((text) => Buffer.from(text));
    expect((await rejected(ValueError, readRows(sources, encoder))).file).toBe('source[1]');
  });

  test('has one schema', async () => {
    const { fields } = await readSchema([Buffer.from('a\n1\n'), Buffer.from('a,b\n1.5,x\n')]);
    expect(fields.map(({ name }) => name)).toStrictEqual(['a', 'b']);
  });

  test('that is empty, or names a missing file, is an error', async () => {
    const path = folderWith({ 'a.csv': 'id\n1\n' });
    await expect(readRows([], encoder)).rejects.toThrow('the list of sources is empty');
    await expect(readRows([path('a.csv'), path('b.csv')], encoder)).rejects.toThrow('ENOENT');
  });
});

test("a File's name gives its format, and is in its errors", async () => {
  const error = await rejected(ValueError, readRows(new File(['id\nx\n'], 'up.csv'), encoder));
  expect([error.file, error.line]).toStrictEqual(['up.csv', 2]);
  await expect(readRows(new File(['id\n1\n'], 'up.parquet'), encoder)).rejects.toThrow('PAR1');
});

describe('a stream as the destination', () => {
  test.each(['csv', 'json', 'jsonl', 'parquet', 'arrow'])(
    'gets one %s file, and ends',
    async (format) => {
      const path = folderWith()('out');
      const stream = createWriteStream(path);
      await writeRows(stream, rowsOf(1, 2), encoder, { format });
      expect(stream.writableFinished).toBe(true);
      expect(await readRows(createReadStream(path), encoder, { format })).toStrictEqual(
        rowsOf(1, 2),
      );
      expect(await bytesOfRows(rowsOf(1, 2), encoder, { format })).toStrictEqual(
        readFileSync(path),
      );
    },
  );

  test('that has been ended is an error', async () => {
    const stream = new PassThrough().resume();
    await writeRows(stream, rowsOf(1), encoder, { format: 'csv' });
    await expect(writeRows(stream, rowsOf(2), encoder, { format: 'csv' })).rejects.toThrow('ended');
  });

  test('can be gzipped', async () => {
    const bytes = await bytesOfRows(rowsOf(1), encoder, { format: 'csv', compression: 'gzip' });
    expect(gunzipSync(bytes).toString()).toBe('id\n1\n');
  });

  test('is aborted by a bad value, so that its reader does not take it for whole', async () => {
    async function* values() {
      yield* rowsOf(1, 'x');
    }
    const node = new PassThrough();
    await rejected(ValueError, writeRows(node, values(), encoder, { format: 'csv' }));
    expect([node.destroyed, node.writableEnded]).toStrictEqual([true, false]);

    const { readable, writable } = new TransformStream();
    const reading = rejected(ValueError, new Response(readable).text());
    await rejected(ValueError, writeRows(writable, values(), encoder, { format: 'csv' }));
    await reading;
  });

  test('is aborted by a bad value in an array too', async () => {
    const node = new PassThrough();
    await rejected(ValueError, writeRows(node, rowsOf('x'), encoder, { format: 'csv' }));
    expect(node.destroyed).toBe(true);
  });

  test.each([
    [{}, 'set format'],
    [{ format: 'csv', ifExists: 'append' }, 'need a path'],
    [{ format: 'csv', partitionBy: ['id'] }, 'need a path'],
  ])('refuses %j', async (options, message) => {
    await expect(writeRows(new PassThrough(), [], encoder, options)).rejects.toThrow(message);
  });
});
