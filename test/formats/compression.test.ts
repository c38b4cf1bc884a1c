import { expect, test } from 'vitest';
import { FormatError } from 'rowsmith';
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
