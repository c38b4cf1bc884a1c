import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { FormatError } from 'rowsmith';
import { decompressLz4 } from '../../packages/formats/src/compression/lz4.js';
import { decompressZstd } from '../../packages/formats/src/compression/zstd.js';
import { thrown } from '../support/errors.js';

/** A frame with the largest window and no size, whose blocks each hold `text` as literals. */
function frame(text, blockCount) {
  const content = [text.length << 3, ...Buffer.from(text), 0];
  const block = (at) => [
    (content.length << 3) | 4 | (at === blockCount - 1 ? 1 : 0),
    0,
    0,
    ...content,
  ];
  const blocks = Array.from({ length: blockCount }, (_, at) => block(at));
  return Uint8Array.from([0x28, 0xb5, 0x2f, 0xfd, 0, 17 << 3, ...blocks.flat()]);
}

test('ZSTD with a huge window and many tiny blocks is read', () => {
  expect(Buffer.from(decompressZstd(frame('ab', 50_000), 100_000)).toString()).toBe(
    'ab'.repeat(50_000),
  );
});

test.each([5, 7])('six bytes of ZSTD do not pass for %i', (size) => {
  expect(thrown(FormatError, () => decompressZstd(frame('ab', 3), size)).message).toContain(
    'the ZSTD data cannot be read',
  );
});

describe.each([
  ['lz4', decompressLz4],
  ['zstd', decompressZstd],
])('a frame of %s with checksums', (codec, decompress) => {
  const frames = JSON.parse(readFileSync('fixtures/columnar/frames.json', 'utf8'));

  test.each(frames)('gives its $size bytes or an error, whatever byte is changed', (frame) => {
    const bytes = Uint8Array.from(Buffer.from(frame[codec], 'hex'));
    const content = Uint8Array.from({ length: frame.size }, (_, at) => (at * at) % 251);
    expect(decompress(bytes, frame.size)).toStrictEqual(content);
    bytes.forEach((byte, at) => {
      const read = () => decompress(bytes.with(at, byte ^ 1), frame.size);
      if (at >= bytes.length - 4) expect(thrown(FormatError, read).message).toContain('checksum');
      try {
        expect(read()).toStrictEqual(content);
      } catch (error) {
        if (!(error instanceof FormatError)) throw error;
      }
    });
  });
});
