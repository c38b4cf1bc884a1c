import { decompress } from 'fzstd';
import { concatBytes } from '../column-ops.js';
import { CHECKSUM_FAILS, FrameReader } from './frame.js';
import { xxHash64Low } from './xxhash.js';

// fzstd allocates whatever a frame's header asks for, so the headers (RFC 8878) are checked first.

const MAGIC = 0xfd2fb528;
const MAX_BLOCK_SIZE = 2 ** 17;
const BLOCK_TYPES = ['raw', 'run', 'compressed'];

/** The largest window that zstd itself decodes unless told otherwise. */
const MAX_WINDOW_SIZE = 2 ** 27;

const END_MARK = [0xf3, 0x1c, 0x8a, 0x57, 0xe0, 0x2d, 0xb9, 0x64];

interface Frame {
  /** The frame up to the end of its last block. */
  readonly blocks: Uint8Array;
  readonly lastHeader: number;
  readonly checksum: number | undefined;
  /** How much it can hold. */
  readonly least: number;
  readonly most: number;
}

/** Decompresses Zstandard frames that hold exactly `size` bytes. */
export function decompressZstd(bytes: Uint8Array, size: number): Uint8Array {
  const frame = new FrameReader(bytes, 'ZSTD');
  const frames: Frame[] = [];
  while (!frame.isAtEnd) frames.push(nextFrame(frame, bytes));
  const spare = size - frames.reduce((sum, { least }) => sum + least, 0);
  const open = frames.filter(({ least, most }) => least < most);
  if (open.length > 1) throw frame.broken('several of its frames do not say their size');
  if (spare < 0 || spare > (open.length === 0 ? 0 : open[0].most - open[0].least)) {
    throw frame.broken(`it cannot hold the ${size} bytes claimed`);
  }

  const output = new Uint8Array(size + END_MARK.length);
  let start = 0;
  for (const one of frames) {
    const end = start + one.least + (one.least < one.most ? spare : 0);
    unpack(one, END_MARK, output.subarray(start, end + END_MARK.length), frame);
    if (END_MARK.some((byte, at) => output[end + at] !== byte)) {
      throw frame.broken(`it does not hold the ${size} bytes claimed`);
    }
    verify(one, output.subarray(start, end), frame);
    start = end;
  }
  return output.subarray(0, size);
}

/** Decompresses Zstandard frames that need not say their size, and hold at most `limit` bytes. */
export function decompressZstdUpTo(bytes: Uint8Array, limit: number): Uint8Array {
  const frame = new FrameReader(bytes, 'ZSTD');
  // The end has to be searched for, so its mark must be one that the data cannot foresee.
  const mark = [...crypto.getRandomValues(new Uint8Array(12))];
  const parts: Uint8Array[] = [];
  for (let room = limit; !frame.isAtEnd;) {
    const one = nextFrame(frame, bytes);
    if (one.least > room) throw frame.broken(`it holds over ${limit} bytes`);
    const output = new Uint8Array(Math.min(one.most, room) + mark.length);
    unpack(one, mark, output, frame);
    let end = one.least - 1;
    do end = output.indexOf(mark[0], end + 1);
    while (end >= 0 && mark.some((byte, at) => output[end + at] !== byte));
    if (end < 0) throw frame.broken(`it does not end within ${output.length - mark.length} bytes`);
    verify(one, output.subarray(0, end), frame);
    // A copy frees the room that was not needed.
    parts.push(2 * end < output.length ? output.slice(0, end) : output.subarray(0, end));
    room -= end;
  }
  return parts.length === 1 ? parts[0] : concatBytes(parts);
}

function unpack(one: Frame, mark: readonly number[], output: Uint8Array, frame: FrameReader): void {
  try {
    decompress(withEndMark(one, mark), output);
  } catch (error) {
    throw frame.broken((error as Error).message);
  }
}

function verify({ checksum }: Frame, content: Uint8Array, frame: FrameReader): void {
  if (checksum !== undefined && checksum !== xxHash64Low(content))
    throw frame.broken(CHECKSUM_FAILS);
}

/**
 * Without a buffer to fill, fzstd shifts its whole window after each block, however small. With
 * one, it does not say how much it wrote. So a raw block is added, which shows where the data ends.
 */
function withEndMark({ blocks, lastHeader, checksum }: Frame, mark: readonly number[]): Uint8Array {
  const checksumSize = checksum === undefined ? 0 : 4;
  const marked = new Uint8Array(blocks.length + 3 + mark.length + checksumSize);
  marked.set(blocks);
  marked[lastHeader] &= ~1;
  marked.set([(mark.length << 3) | 1, 0, 0, ...mark], blocks.length);
  return marked;
}

function nextFrame(frame: FrameReader, bytes: Uint8Array): Frame {
  const start = frame.position;
  if (frame.uint(4) !== MAGIC) throw frame.broken('it is no ZSTD frame');
  const descriptor = frame.uint(1);
  const isSingleSegment = (descriptor & 0x20) !== 0;
  if (!isSingleSegment && 2 ** (10 + (frame.uint(1) >> 3)) > MAX_WINDOW_SIZE) {
    throw frame.broken('its window is larger than 128 MiB');
  }
  if (frame.uint([0, 1, 2, 4][descriptor & 3]) !== 0) throw frame.broken('it needs a dictionary');
  const sizeWidth = [isSingleSegment ? 1 : 0, 2, 4, 8][descriptor >> 6];
  const declared = frame.uint(sizeWidth) + (sizeWidth === 2 ? 256 : 0);

  let [least, most, lastHeader] = [0, 0, 0];
  for (let isLast = false; !isLast;) {
    lastHeader = frame.position - start;
    const header = frame.uint(3);
    const type = BLOCK_TYPES.at((header >> 1) & 3);
    const size = header >> 3;
    if (type === undefined || size > MAX_BLOCK_SIZE) throw frame.broken('a block is corrupt');
    frame.take(type === 'run' ? 1 : size);
    least += type === 'compressed' ? 0 : size;
    most += type === 'compressed' ? MAX_BLOCK_SIZE : size;
    isLast = (header & 1) === 1;
  }
  const blocks = bytes.subarray(start, frame.position);
  const found = { blocks, lastHeader, checksum: descriptor & 4 ? frame.uint(4) : undefined };

  if (sizeWidth === 0) return { ...found, least, most };
  if (declared < least || declared > most) throw frame.broken('its blocks belie its header');
  return { ...found, least: declared, most: declared };
}
