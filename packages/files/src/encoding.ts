import { isAscii, isUtf8 } from 'node:buffer';
import { bytesOf } from '#encoder';
import { formatError } from '#errors';
import { concatBytes } from '#formats';
import { peek, type Chunks } from './chunks.js';

/** Where Windows-1252 differs from Latin-1, from 0x80 on. Some versions of Node take the two for one. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

/** Text as UTF-8, without its byte order mark. */
export async function* asUtf8(chunks: Chunks, encoding: string | undefined): Chunks {
  const { head, all } = await peek(chunks, 64);
  const hasMark = head[0] === 0xef && head[1] === 0xbb && head[2] === 0xbf;
  const label = hasMark
    ? 'utf-8'
    : (utf16Of(head, encoding) ??
      (encoding === undefined ? undefined : new TextDecoder(encoding).encoding));
  if (label === undefined) yield* eitherEncoding(all);
  else if (label === 'windows-1252') for await (const chunk of all) yield fromWindows1252(chunk);
  else if (label !== 'utf-8') yield* transcoded(all, label);
  else {
    let skipped = hasMark ? 3 : 0;
    for await (const chunk of all) {
      yield chunk.subarray(skipped);
      skipped = 0;
    }
  }
}

export function utf16Of(head: Uint8Array, encoding?: string): string | undefined {
  if (head[0] === 0xff && head[1] === 0xfe) {
    if (head[2] !== 0 || head[3] !== 0) return 'utf-16le';
    throw formatError('the text cannot be read', 'malformed', 'it is UTF-32; save it as UTF-8');
  }
  if (head[0] === 0xfe && head[1] === 0xff) return 'utf-16be';
  if (encoding !== undefined) return undefined;
  // Without a mark it shows in its ASCII, of which every other byte is 0.
  const sample = head.subarray(0, 64);
  const [even, odd] = [0, 1].map(
    (side) => sample.filter((byte, at) => at % 2 === side && byte === 0).length,
  );
  if (4 * Math.max(even, odd) < sample.length || Math.min(even, odd) > 1 || sample.length < 4)
    return undefined;
  return odd > even ? 'utf-16le' : 'utf-16be';
}

async function* transcoded(chunks: Chunks, label: string): Chunks {
  const decoder = new TextDecoder(label, { fatal: true });
  const decode = (chunk?: Uint8Array): Uint8Array => {
    try {
      return bytesOf(Buffer.from(decoder.decode(chunk, { stream: chunk !== undefined })));
    } catch {
      throw formatError(
        'the text cannot be read',
        'malformed',
        `it is not valid ${label}; set encoding`,
      );
    }
  };
  for await (const chunk of chunks) yield decode(chunk);
  yield decode();
}

function fromWindows1252(bytes: Uint8Array): Uint8Array {
  const latin1 = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('latin1');
  return bytesOf(
    Buffer.from(latin1.replace(/[\x80-\x9f]/g, (byte) => WINDOWS_1252[byte.charCodeAt(0) - 0x80])),
  );
}

/** ASCII is the same in UTF-8 and Windows-1252, so the choice waits for the first byte that is not. */
async function* eitherEncoding(chunks: Chunks): Chunks {
  for (let next = await chunks.next(); !next.done; next = await chunks.next()) {
    if (isAscii(next.value)) {
      yield next.value;
      continue;
    }
    const { head, all } = await peek(chunks, 4096);
    const isWindows = looksLikeWindows1252(concatBytes([next.value, head]), head.length >= 4096);
    yield isWindows ? fromWindows1252(next.value) : next.value;
    for await (const chunk of all) yield isWindows ? fromWindows1252(chunk) : chunk;
  }
}

/** UTF-8 with a few broken bytes is still UTF-8, and those are then reported where they are. */
function looksLikeWindows1252(sample: Uint8Array, isCut: boolean): boolean {
  let end = sample.length;
  while (isCut && end > sample.length - 4 && sample[end - 1] > 0x7f)
    if (sample[--end] >= 0xc0) break;
  const bytes = sample.subarray(0, end);
  if (isUtf8(bytes)) return false;
  const characters = new TextDecoder().decode(bytes).match(/[^\0-\x7f]/gu) ?? [];
  return 2 * characters.filter((character) => character === '\ufffd').length > characters.length;
}
