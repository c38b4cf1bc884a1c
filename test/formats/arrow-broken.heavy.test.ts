import { readdirSync } from 'node:fs';
import * as flechette from '@uwdata/flechette';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { FormatError, RowsmithError, rowEncoder } from 'rowsmith';
import { arrowSchema, fromArrow, toArrow } from 'rowsmith/arrow';
import { thrown } from '../support/errors.js';
import { SEED } from '../support/seed.js';
import { sparkFile } from '../support/spark.js';

const files = readdirSync('fixtures/spark/arrow').filter((name) => /\.arrows?$/.test(name));
const refusal = (bytes, ddl = '') =>
  thrown(FormatError, () => fromArrow(bytes, rowEncoder(ddl))).message;

/**
 * Whether a message's header has grown by exactly the length of the messages after it. They are then
 * its padding, and the stream is a valid one with fewer batches.
 */
function hidesMessages(bytes, changed) {
  const [before, after] = [bytes, changed].map((all) => Buffer.from(all));
  const starts = [];
  for (let at = 0; at + 8 <= before.length; at += 8)
    if (before.readInt32LE(at) === -1) starts.push(at);
  return starts.some((at, index) => {
    const growth = after.readInt32LE(at + 4) - before.readInt32LE(at + 4);
    return growth > 0 && starts.includes(starts[index + 1] + growth);
  });
}

describe.each(files)('%s', (name) => {
  const bytes = sparkFile(`arrow/${name}`);
  const encoder = rowEncoder(arrowSchema(bytes));

  test('is a FormatError wherever it is cut', () => {
    for (let length = 0; length < bytes.length; length++) {
      thrown(FormatError, () => fromArrow(bytes.subarray(0, length), encoder));
    }
  });

  test('gives its number of rows or a RowsmithError, whatever bytes are changed', () => {
    const { length: rowCount } = fromArrow(bytes, encoder);
    const byte = fc.oneof(fc.constantFrom(0, 1, 0x7f, 0x80, 0xff), fc.nat(255));
    const changes = fc.array(fc.tuple(fc.nat(bytes.length - 1), byte), {
      minLength: 1,
      maxLength: 3,
    });
    const property = fc.property(changes, (edits) => {
      const changed = Uint8Array.from(bytes);
      for (const [at, value] of edits) changed[at] = value;
      fc.pre(!hidesMessages(bytes, changed));
      for (const choose of [() => encoder, () => rowEncoder(arrowSchema(changed))]) {
        try {
          expect(fromArrow(changed, choose())).toHaveLength(rowCount);
        } catch (error) {
          if (!(error instanceof RowsmithError)) throw error;
        }
      }
    });
    fc.assert(property, { seed: SEED, numRuns: Number(process.env.RUNS ?? 1000) });
  });
});

test.each([
  ['', 'it is empty'],
  ['id,name\n1,Ada\n', 'it is no Arrow IPC stream or file'],
  ['PAR1....PAR1', 'this is a Parquet file'],
])('says what %j is', (text, message) => {
  expect(refusal(Buffer.from(text))).toContain(message);
});

test('a wrong length that leads to zeros in a body is not taken for the end', () => {
  const bytes = Buffer.from(toArrow(Array(8).fill({ a: 0 }), rowEncoder('a INT')));
  // The schema now reaches to the last 8 bytes of the batch, before the 8 of the end marker.
  bytes.writeInt32LE(bytes.length - 24, 4);
  expect(refusal(bytes, 'a INT')).toContain('more data follows');
});

test('two streams in one are not taken for the first', () => {
  const bytes = toArrow([{ a: 1 }], rowEncoder('a INT'));
  expect(refusal(Buffer.concat([bytes, bytes]))).toContain('more data follows');
});

test('bytes that are not UTF-8 are named by row and path, and matter only if they are read', () => {
  const bytes = Buffer.from(
    toArrow(
      [
        { a: 1, s: ['ok'] },
        { a: 2, s: ['', 'mark'] },
      ],
      rowEncoder('a INT, s ARRAY<STRING>'),
    ),
  );
  bytes[bytes.indexOf('mark')] = 0xff;
  expect(refusal(bytes, 's ARRAY<STRING>')).toBe(
    'row 1 is broken\n  s[1]: the bytes of this string are not UTF-8',
  );
  expect(fromArrow(bytes, rowEncoder('a INT'))).toStrictEqual([{ a: 1 }, { a: 2 }]);
});

test('a length that no bytes back is refused', () => {
  const length = 2 ** 30;
  const v = new flechette.Column([{ type: flechette.nullType(), length, nullCount: length }]);
  expect(refusal(flechette.tableToIPC(flechette.tableFromColumns({ v })), 'v INT')).toContain(
    'far more than its bytes hold',
  );
});

test('nesting past 100 levels is refused', () => {
  const nested = (depth) => {
    let type = flechette.int32();
    for (let level = 0; level < depth; level++) type = flechette.list(type);
    return flechette.tableToIPC(new flechette.Table({ fields: [flechette.field('v', type)] }, []));
  };
  expect(fromArrow(nested(100), rowEncoder(arrowSchema(nested(100))))).toStrictEqual([]);
  for (const depth of [101, 1000]) expect(refusal(nested(depth))).toContain('more than 100 levels');
});
