import { decompress } from 'fzstd';
import { FrameReader } from './frame.js';

// fzstd allocates whatever a frame's header asks for, so the headers (RFC 8878) are checked first.

const MAGIC = 0xfd2fb528;
const MAX_BLOCK_SIZE = 2 ** 17;
const BLOCK_TYPES = ['raw', 'run', 'compressed'];

/** The largest window that zstd itself decodes unless told otherwise. */
const MAX_WINDOW_SIZE = 2 ** 27;

/** Decompresses Zstandard frames that hold exactly `size` bytes. */
export function decompressZstd(bytes: Uint8Array, size: number): Uint8Array {
  const frame = new FrameReader(bytes, 'ZSTD');
  let [least, most] = [0, 0];
  while (!frame.isAtEnd) {
    const bounds = frameBounds(frame);
    least += bounds.least;
    most += bounds.most;
  }
  if (size < least || size > most) throw frame.broken(`it cannot hold the ${size} bytes claimed`);

  let output: Uint8Array;
  try {
    output = decompress(bytes);
  } catch (error) {
    throw frame.broken((error as Error).message);
  }
  if (output.length !== size) throw frame.broken(`it holds ${output.length} bytes, not ${size}`);
  return output;
}

/** Steps over one frame, and says how much it can hold. */
function frameBounds(frame: FrameReader): { least: number; most: number } {
  if (frame.uint(4) !== MAGIC) throw frame.broken('it is no ZSTD frame');
  const descriptor = frame.uint(1);
  const isSingleSegment = (descriptor & 0x20) !== 0;
  const hasChecksum = (descriptor & 4) !== 0;
  if (!isSingleSegment && 2 ** (10 + (frame.uint(1) >> 3)) > MAX_WINDOW_SIZE) {
    throw frame.broken('its window is larger than 128 MiB');
  }
  if (frame.uint([0, 1, 2, 4][descriptor & 3]) !== 0) throw frame.broken('it needs a dictionary');
  const sizeWidth = [isSingleSegment ? 1 : 0, 2, 4, 8][descriptor >> 6];
  const declared = frame.uint(sizeWidth) + (sizeWidth === 2 ? 256 : 0);

  let [least, most] = [0, 0];
  for (let isLast = false; !isLast;) {
    const header = frame.uint(3);
    const type = BLOCK_TYPES.at((header >> 1) & 3);
    const size = header >> 3;
    if (type === undefined || size > MAX_BLOCK_SIZE) throw frame.broken('a block is corrupt');
    frame.take(type === 'run' ? 1 : size);
    least += type === 'compressed' ? 0 : size;
    most += type === 'compressed' ? MAX_BLOCK_SIZE : size;
    isLast = (header & 1) === 1;
  }
  if (hasChecksum) frame.take(4);

  if (sizeWidth === 0) return { least, most };
  if (declared < least || declared > most) throw frame.broken('its blocks belie its header');
  return { least: declared, most: declared };
}
