import { FrameReader } from './frame.js';
import { xxHash32 } from './xxhash.js';

// Written here because the JavaScript LZ4 packages are native, asynchronous, or check no bounds.
// It follows lz4_Frame_format.md and lz4_Block_format.md.

const MAGIC = 0x184d2204;
const FLAGS = { dictionary: 1, contentChecksum: 4, contentSize: 8, blockChecksum: 16 };
const STORED_BLOCK = 2 ** 31;
const MIN_MATCH = 4;

/** One byte of input can lengthen a match by 255 at most. */
const MAX_RATIO = 255;

/** Decompresses LZ4 frames that hold exactly `size` bytes. */
export function decompressLz4(bytes: Uint8Array, size: number): Uint8Array {
  const frame = new FrameReader(bytes, 'LZ4');
  const output = outputFor(frame, bytes.length, size);
  let written = 0;

  while (!frame.isAtEnd) {
    if (frame.uint(4) !== MAGIC) throw frame.broken('it is no LZ4 frame');
    const [descriptorStart, contentStart] = [frame.position, written];
    const flags = frame.uint(1);
    if (flags >> 6 !== 1) throw frame.broken('its frame has an unknown version');
    if (flags & FLAGS.dictionary) throw frame.broken('it needs a dictionary');
    frame.take(flags & FLAGS.contentSize ? 9 : 1);
    frame.verify(1, (xxHash32(bytes.subarray(descriptorStart, frame.position)) >> 8) & 0xff);

    for (let header = frame.uint(4); header !== 0; header = frame.uint(4)) {
      const block = frame.take(header % STORED_BLOCK);
      if (flags & FLAGS.blockChecksum) frame.verify(4, xxHash32(block));
      const decode = header >= STORED_BLOCK ? copyBlock : decodeBlock;
      written = decode(block, output, written);
      if (written < 0) throw frame.broken('a block is corrupt');
    }
    if (flags & FLAGS.contentChecksum)
      frame.verify(4, xxHash32(output.subarray(contentStart, written)));
  }
  if (written !== size) throw frame.broken(`it holds ${written} bytes but claims ${size}`);
  return output;
}

/** Decompresses bare blocks that together hold exactly `size` bytes. */
export function decompressLz4Blocks(blocks: readonly Uint8Array[], size: number): Uint8Array {
  const frame = new FrameReader(new Uint8Array(0), 'LZ4');
  const output = outputFor(
    frame,
    blocks.reduce((sum, { length }) => sum + length, 0),
    size,
  );
  const written = blocks.reduce(
    (start, block) => (start < 0 ? start : decodeBlock(block, output, start)),
    0,
  );
  if (written !== size) throw frame.broken('a block is corrupt');
  return output;
}

function outputFor(frame: FrameReader, inputSize: number, size: number): Uint8Array {
  if (size <= inputSize * MAX_RATIO) return new Uint8Array(size);
  throw frame.broken(`${inputSize} bytes cannot hold the ${size} that they claim`);
}

function copyBlock(block: Uint8Array, output: Uint8Array, start: number): number {
  if (start + block.length > output.length) return -1;
  output.set(block, start);
  return start + block.length;
}

/** Returns where the output now ends, or -1. A match may reach back into earlier blocks. */
function decodeBlock(block: Uint8Array, output: Uint8Array, start: number): number {
  let from = 0;
  let to = start;
  // Past the block's end a byte is `undefined`, which makes the length NaN and fails each check.
  const lengthFrom = (nibble: number): number => {
    let length = nibble;
    for (let byte = nibble === 15 ? 255 : 0; byte === 255; length += byte) byte = block[from++];
    return length;
  };

  for (;;) {
    const token = block[from++];
    const literals = lengthFrom(token >> 4);
    if (!(from + literals <= block.length && to + literals <= output.length)) return -1;
    for (const end = from + literals; from < end;) output[to++] = block[from++];
    if (from === block.length) return to;

    const distance = block[from++] + block[from++] * 256;
    const length = lengthFrom(token & 15) + MIN_MATCH;
    if (!(distance > 0 && distance <= to && to + length <= output.length)) return -1;
    // Byte by byte, because a match may overlap what it writes.
    for (const end = to + length; to < end; to++) output[to] = output[to - distance];
  }
}

/** Writers disagreed on what Parquet's LZ4 is: Hadoop's blocks, each after its two sizes; a frame; or one block. */
export function decompressHadoopLz4(bytes: Uint8Array, size: number): Uint8Array {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const blocks: Uint8Array[] = [];
  let [at, total] = [0, 0];
  while (at + 8 <= bytes.length) {
    total += view.getUint32(at);
    blocks.push(bytes.subarray(at + 8, (at += 8 + view.getUint32(at + 4))));
  }
  if (at === bytes.length && total === size) return decompressLz4Blocks(blocks, size);
  return bytes[0] === 0x04 && bytes[1] === 0x22
    ? decompressLz4(bytes, size)
    : decompressLz4Blocks([bytes], size);
}
