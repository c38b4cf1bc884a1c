import { PassThrough, Readable } from 'node:stream';
import { createGzip, gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { FormatError, ValueError, rowEncoder } from 'rowsmith';
import { toArrow } from 'rowsmith/arrow';
import { readBatches, readRows } from 'rowsmith/files';
import { rejected } from '../support/errors.js';
import { folderWith, readCells } from '../support/files.js';

const encoder = rowEncoder('id INT, name STRING');
const END_OF_STREAM = 8;

describe.each([
  ['CSV', 'id,name\n1,a\n', 'x,b\n'],
  ['JSON Lines', '{"id":1,"name":"a"}\n', '{"id":"x","name":"b"}\n'],
  ['a JSON array', '[{"id":1,"name":"a"},', '{"id":"x","name":"b"},'],
  ['Arrow', toArrow([{ id: 1, name: 'a' }], encoder).subarray(0, -END_OF_STREAM), undefined],
])('%s', (_, start, bad) => {
  describe.each(['plain', 'gzip', 'web'])('from a %s stream that goes idle', (kind) => {
    function idle() {
      const stream = kind === 'gzip' ? createGzip() : new PassThrough();
      const send = (piece) => (stream.write(piece), stream.flush?.());
      send(start);
      return { stream, send, source: kind === 'web' ? Readable.toWeb(stream) : stream };
    }

    test('gives the rows that have come, and is closed by a break', async () => {
      const { stream, source } = idle();
      const closed = new Promise((resolve) => stream.on('close', resolve).on('error', () => {}));
      for await (const batch of readBatches(source, encoder)) {
        expect(batch).toStrictEqual([{ id: 1, name: 'a' }]);
        break;
      }
      await closed;
    });

    if (bad)
      test('shows a bad row', async () => {
        const { send, source } = idle();
        send(bad);
        await rejected(ValueError, readRows(source, encoder));
      });

    test('shows its own failure', async () => {
      const { stream, source } = idle();
      const batches = readBatches(source, encoder)[Symbol.asyncIterator]();
      await batches.next();
      stream.destroy(new Error('the line is down'));
      await expect(batches.next()).rejects.toThrow('the line is down');
    });
  });
});

test('strings may be cut anywhere, also inside a surrogate pair', async () => {
  const text = 'a\n😀x😀\n';
  for (let at = 1; at < text.length; at++) {
    const pieces = Readable.from([text.slice(0, at), '', text.slice(at)]);
    expect(await readCells(pieces, 'a STRING')).toStrictEqual([['😀x😀']]);
  }
});

test.each([['a\n\ud83d'], ['a\n\ud83d', 'x'], ['a\n', '\ude00']])(
  'half of a pair in %j is an error',
  async (...pieces) => {
    const error = await rejected(FormatError, readCells(Readable.from(pieces), 'a STRING'));
    expect(error.message).toContain('surrogate');
  },
);

test('a stream cannot be read twice', async () => {
  const stream = Readable.from(['a\n1\n']);
  await readCells(stream, 'a INT');
  await expect(readCells(stream, 'a INT')).rejects.toThrow('read already');
});

test('gzip may be padded with zeros, but nothing after them is dropped', async () => {
  const [first, zeros, second] = [gzipSync('a\n1\n'), Buffer.alloc(512), gzipSync('2\n')];
  expect(await readCells(Buffer.concat([first, second, zeros]), 'a INT')).toStrictEqual([[1], [2]]);
  await rejected(FormatError, readCells(Buffer.concat([first, zeros, second]), 'a INT'));
});

test('a large JSON document with an object on each line is one record', async () => {
  const lines = Array.from({ length: 30_000 }, (_, id) => `{"id":${id}}`);
  const text = Buffer.from(`{"rows":[\n${lines.join(',\n')}\n]}\n`);
  for (const source of [text, Readable.from([text]), folderWith({ 'a.json': text })('a.json')]) {
    const [{ rows }] = await readRows(source, rowEncoder('rows ARRAY<STRUCT<id: INT>>'));
    expect(rows).toHaveLength(lines.length);
  }
});
