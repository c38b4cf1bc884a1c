import { dataSize } from './body.js';
import { broken } from './broken.js';
import { FlatBuffer } from './flatbuffer.js';
import { readHeader, type Header } from './message.js';

/** Small enough for readers to stream, and to keep each column far below Arrow's 2 GiB. */
export const ROWS_PER_BATCH = 65_536;

export const FILE_MAGIC = 'ARROW1';
export const FOOTER = { batches: 3 };
const CONTINUATION = -1;

/**
 * Null columns, empty structs and runs take no bytes a row, so a wrong length there could ask for
 * any amount of memory. This many such values are allowed, beyond one for each bit of data and an
 * ordinary batch's worth for each message.
 */
const MAX_UNBACKED_SLOTS = 2 ** 22;

/** Bytes that the walk needs, and is to be sent. */
export interface Range {
  readonly start: number;
  readonly end: number;
}

/** A schema's bytes are its whole message, once that is safe for flechette. A batch's are its body. */
export interface IpcMessage {
  readonly header: Header;
  readonly bytes: Uint8Array;
}

type Walk<Result> = Generator<Range, Result, Uint8Array>;

/**
 * Gives the messages of a stream or a file of `size` bytes, the schema first, and makes sure that
 * it is whole. It asks for its bytes, so that they can come from memory or from a disk.
 */
export function* walkIpc(size: number): Generator<Range | IpcMessage, undefined, Uint8Array> {
  const { start, end, batchesInFooter } = yield* unwrap(size);
  const schema = yield* firstMessage({ start, end });
  yield { header: schema.header, bytes: yield { start, end: schema.end } };

  let [at, batchCount, unbacked] = [schema.end, 0, 0];
  // A file's footer shows that it is whole, so it needs no end-of-stream marker.
  while (batchesInFooter === undefined || at < end) {
    const { header, end: next } = yield* messageAt({ start: at, end });
    at = next;
    if (!header) break;
    if (header.kind === 'schema') throw broken('it has a second schema');
    const body = yield { start: at - header.bodyLength, end: at };

    const slots = header.nodes.reduce(
      (most, { length }) => Math.max(most, length),
      header.rowCount,
    );
    unbacked += Math.max(0, slots - ROWS_PER_BATCH - 8 * dataSize({ header, body }));
    if (unbacked > MAX_UNBACKED_SLOTS || slots >= 2 ** 31) {
      throw broken(`a batch claims ${slots} values, far more than its bytes hold`, 'limit');
    }
    if (!header.dictionary) batchCount++;
    yield { header, bytes: body };
  }

  // Padding may follow, or another end-of-stream marker, as in flechette's files.
  const rest = yield { start: at, end: Math.min(end, at + 2 ** 16) };
  if (rest.some((byte) => byte !== 0 && byte !== 0xff)) {
    throw broken('more data follows the end of the stream; read each stream on its own');
  }
  if (batchesInFooter !== undefined && batchesInFooter !== batchCount) {
    throw broken(`its footer lists ${batchesInFooter} batches, but it has ${batchCount}`);
  }
}

/** A file is a stream between a header and a footer. */
function* unwrap(size: number): Walk<Range & { batchesInFooter?: number }> {
  const head = yield { start: 0, end: Math.min(size, 72) };
  if (hasText(head, 0, 'PAR1')) throw broken('this is a Parquet file');
  if (!hasText(head, 0, FILE_MAGIC)) return { start: 0, end: size };

  const footerEnd = size - FILE_MAGIC.length - 4;
  const tail = footerEnd < 8 ? undefined : yield { start: footerEnd, end: size };
  if (!tail || !hasText(tail, 4, FILE_MAGIC))
    throw broken('the file is cut short: it has no footer', 'truncated');
  const end = footerEnd - int32At(tail, 0);
  if (end < 8 || end > footerEnd) throw broken("its footer's length is wrong");
  const footer = new FlatBuffer(yield { start: end, end: footerEnd }).root;

  // Writers pad the header to their alignment: 8 bytes, or as many as 64.
  let start = 8;
  while (start + 8 < Math.min(end, head.length + 1) && int32At(head, start) === 0) start += 8;
  return { start, end, batchesInFooter: footer.vector(FOOTER.batches, 24).count };
}

function* firstMessage(stream: Range): Walk<{ header: Header; end: number }> {
  const size = stream.end - stream.start;
  if (size === 0) throw broken('it is empty, without even a schema', 'truncated');
  const first =
    size < 8 ? CONTINUATION : int32At(yield { start: stream.start, end: stream.start + 4 }, 0);
  // Before Arrow 0.15 a message began with its length. Text and other formats fail this.
  if (first !== CONTINUATION && (first <= 0 || first > size))
    throw broken('it is no Arrow IPC stream or file');
  const { header, end } = yield* messageAt(stream);
  if (header?.kind !== 'schema' || header.bodyLength !== 0)
    throw broken('it does not begin with a schema');
  return { header, end };
}

/** The first message of `rest`, and where it ends. The end-of-stream marker has no header. */
function* messageAt(rest: Range): Walk<{ header?: Header; end: number }> {
  const need = (end: number): number => {
    if (end <= rest.end) return end;
    throw broken(`it is cut short: ${rest.end} bytes where ${end} are needed`, 'truncated');
  };
  if (rest.start === rest.end) {
    const remedy = 'if it is whole, its writer was never closed';
    throw broken(`the stream stops without its end-of-stream marker; ${remedy}`, 'truncated');
  }
  const prefix = yield { start: rest.start, end: Math.min(rest.end, need(rest.start + 4) + 4) };
  const prefixSize = int32At(prefix, 0) === CONTINUATION ? 8 : 4;
  const start = need(rest.start + prefixSize);
  const length = int32At(prefix, prefixSize - 4);
  if (length === 0) return { end: start };
  if (length < 0) throw broken('a message has a negative length');

  const header = readHeader(yield { start, end: need(start + length) });
  return { header, end: need(start + length + header.bodyLength) };
}

function int32At(bytes: Uint8Array, at: number): number {
  return bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
}

function hasText(bytes: Uint8Array, at: number, text: string): boolean {
  return String.fromCharCode(...bytes.subarray(at, at + text.length)) === text;
}
