import { formatError, type Warn } from '#errors';
import { concatBytes, countControls, notText, utf8 } from '#formats';
import { platform } from '#platform';
import { peek, type Chunks } from './chunks.js';

const { isAscii, isUtf8 } = platform;

/** Text as UTF-8, without its byte order mark. `head` is the start of `chunks`. */
export function asUtf8(
  head: Uint8Array,
  chunks: Chunks,
  encoding: string | undefined,
  warn: Warn,
): Chunks {
  if (head[0] === 0xef && head[1] === 0xbb && head[2] === 0xbf) return withoutMark(chunks);
  const label = utf16Of(head, encoding) ?? encoding;
  if (label === undefined) return withFallback(chunks, warn);
  if (encoding === undefined && !hasUtf16Mark(head)) warn('encoding', guessed(label));
  return new TextDecoder(label).encoding === 'utf-8' ? chunks : transcoded(chunks, label);
}

function guessed(label: string): string {
  return `the text is not UTF-8, and is read as ${label}; set encoding to that, or to the right one`;
}

async function* withoutMark(chunks: Chunks): Chunks {
  let skipped = 3;
  for await (const chunk of chunks) {
    yield chunk.subarray(skipped);
    skipped = 0;
  }
}

function hasUtf16Mark([first, second]: Uint8Array): boolean {
  return (first === 0xff && second === 0xfe) || (first === 0xfe && second === 0xff);
}

export function utf16Of(head: Uint8Array, encoding?: string): string | undefined {
  if (hasUtf16Mark(head)) {
    if (head[0] === 0xfe) return 'utf-16be';
    if (head[2] !== 0 || head[3] !== 0) return 'utf-16le';
    throw formatError('the text cannot be read', 'malformed', 'it is UTF-32; save it as UTF-8');
  }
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

async function* transcoded(chunks: AsyncIterable<Uint8Array>, label: string): Chunks {
  const decoder = new TextDecoder(label, { fatal: true });
  const decode = (chunk?: Uint8Array): Uint8Array => {
    try {
      // Keep `stream`: without it, some versions of Node decode Windows-1252 as Latin-1.
      return utf8(decoder.decode(chunk, { stream: chunk !== undefined }));
    } catch {
      const message = `it is not valid ${decoder.encoding}; set encoding`;
      throw formatError('the text cannot be read', 'malformed', message);
    }
  };
  for await (const chunk of chunks) yield decode(chunk);
  const rest = decode();
  if (rest.length > 0) yield rest;
}

/** UTF-8, or else Windows-1252. ASCII is the same in both, so the choice waits for another byte. */
async function* withFallback(chunks: Chunks, warn: Warn): Chunks {
  let next = await chunks.next();
  for (; !next.done && isAscii(next.value); next = await chunks.next()) yield next.value;
  if (next.done) return;

  const first = next.value;
  const endsInAscii = (more: Uint8Array): boolean =>
    isAscii((more.length > 0 ? more : first).slice(-1));
  const { head, all } = await peek(chunks, 4096, endsInAscii);
  async function* rest(): Chunks {
    yield first;
    yield* all;
  }
  const sample = wholeCharacters(concatBytes([first, head]), head.length >= 4096);
  if (isUtf8(sample)) return yield* rest();
  // Random bytes have a control character in every twelve.
  if (50 * countControls(sample) > sample.length) throw notText();
  if (isMostlyUtf8(sample)) return yield* rest();
  warn('encoding', guessed('windows-1252'));
  yield* transcoded(rest(), 'windows-1252');
}

function wholeCharacters(sample: Uint8Array, isCut: boolean): Uint8Array {
  let end = sample.length;
  while (isCut && end > sample.length - 4 && sample[end - 1] > 0x7f)
    if (sample[--end] >= 0xc0) break;
  return sample.subarray(0, end);
}

/** UTF-8 with a few broken bytes is still UTF-8, and those are then reported where they are. */
function isMostlyUtf8(bytes: Uint8Array): boolean {
  const characters = new TextDecoder().decode(bytes).match(/[^\0-\x7f]/gu) ?? [];
  return 2 * characters.filter((character) => character === '\ufffd').length <= characters.length;
}
