import { readFileSync, readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { FormatError, rowEncoder } from 'rowsmith';
import { arrowSchema, fromArrow, toArrow } from 'rowsmith/arrow';
import { isArrow } from '../../packages/formats/src/arrow/stream.js';
import { openArrowStream, streamedBatches } from '../../packages/formats/src/arrow/streamed.js';
import { rejected, thrown } from '../support/errors.js';
import { publicFiles } from '../support/public-files.js';

function* cut(bytes, size) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

async function readChunks(chunks, encoder) {
  const rows = [];
  for await (const batch of streamedBatches(chunks)) rows.push(...encoder.fromColumns(batch));
  return rows;
}

const paths = [
  ...readdirSync('fixtures/spark/arrow')
    .filter((name) => /\.arrows?$/.test(name))
    .map((name) => `fixtures/spark/arrow/${name}`),
  'fixtures/cases/columnar/uuid.feather',
  ...publicFiles('more', /\.stream$/),
];

describe.each(paths)('%s', (path) => {
  const bytes = readFileSync(path);
  const encoder = rowEncoder(arrowSchema(bytes));

  test('is known by its first 64 bytes', () => {
    expect(isArrow(bytes.subarray(0, 64))).toBe(true);
  });

  test.each([1, 7, 500, 2 ** 20])('has the same rows in chunks of %i bytes', async (size) => {
    expect(await readChunks(cut(bytes, size), encoder)).toStrictEqual(fromArrow(bytes, encoder));
  });

  test('is refused for the same reason wherever it is cut', async () => {
    for (let length = 0; length < bytes.length; length += 3) {
      const start = bytes.subarray(0, length);
      const { issues } = await rejected(FormatError, readChunks(cut(start, 100), encoder));
      const whole = thrown(FormatError, () => fromArrow(start, encoder));
      if (length >= 64 || bytes[0] === 0xff) expect(issues[0].code).toBe(whole.issues[0].code);
    }
  });
});

test('a file needs no end-of-stream marker before its footer', async () => {
  const bytes = readFileSync('fixtures/cases/columnar/uuid.feather');
  const footer = bytes.length - 10 - bytes.readInt32LE(bytes.length - 10);
  const bare = Buffer.concat([bytes.subarray(0, footer - 8), bytes.subarray(footer)]);
  const encoder = rowEncoder(arrowSchema(bytes));
  expect(await readChunks(cut(bare, 5), encoder)).toStrictEqual(fromArrow(bytes, encoder));
});

test('a batch comes as soon as its bytes have, and a break closes the chunks', async () => {
  const bytes = toArrow([{ a: 1 }], rowEncoder('a INT'));
  const events = [];
  function* chunks() {
    try {
      yield bytes.subarray(0, -8);
      events.push('asked for more');
    } finally {
      events.push('closed');
    }
  }
  for await (const { batch } of (await openArrowStream(chunks())).batches([])) {
    events.push(batch.length);
    break;
  }
  expect(events).toStrictEqual([1, 'closed']);
});

test.each(['', 'ARROW1,b\n1,2\n', 'day,level\n'.repeat(9), '\x10\0\0\0'.repeat(20)])(
  '%j is not taken for Arrow',
  (text) => {
    expect(isArrow(Buffer.from(text))).toBe(false);
    expect(isArrow(Buffer.from(text, 'utf16le'))).toBe(false);
  },
);
