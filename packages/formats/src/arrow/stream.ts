import { bytesOf, isBytes } from '#encoder';
import { describeValue } from '#errors';
import { dataSize, type BatchMessage } from './body.js';
import { broken } from './broken.js';
import { FlatBuffer } from './flatbuffer.js';
import { readHeader, type Header } from './message.js';

/** Small enough for readers to stream, and to keep each column far below Arrow's 2 GiB. */
export const ROWS_PER_BATCH = 65_536;

const FILE_MAGIC = 'ARROW1';
const CONTINUATION = -1;
const FOOTER = { batches: 3 };

/**
 * Null columns, empty structs and runs take no bytes a row, so a wrong length there could ask for
 * any amount of memory. This many such values are allowed, beyond one for each bit of data and an
 * ordinary batch's worth for each message.
 */
const MAX_UNBACKED_SLOTS = 2 ** 22;

/** The first message, which is the schema, once it is safe for flechette to decode. */
export function schemaMessageOf(input: Uint8Array | ArrayBuffer): Uint8Array {
  return firstMessage(unwrap(input).stream);
}

/** Splits a stream or a file into its messages, and makes sure that it is whole. */
export function splitStream(input: Uint8Array | ArrayBuffer): {
  schemaMessage: Uint8Array;
  messages: BatchMessage[];
} {
  const { stream, batchesInFooter } = unwrap(input);
  const schemaMessage = firstMessage(stream);
  const messages: BatchMessage[] = [];
  let end = schemaMessage.length;

  // A file's footer shows that it is whole, so it needs no end-of-stream marker.
  while (batchesInFooter === undefined || end < stream.length) {
    const { header, end: next } = messageAt(stream, end);
    end = next;
    if (!header) break;
    if (header.kind === 'schema') throw broken('it has a second schema');
    messages.push({ header, body: stream.subarray(end - header.bodyLength, end) });
  }

  // Padding may follow, or another end-of-stream marker, as in flechette's files.
  if (stream.subarray(end).some((byte) => byte !== 0 && byte !== 0xff)) {
    throw broken('more data follows the end of the stream; read each stream on its own');
  }
  const batchCount = messages.filter(({ header }) => !header.dictionary).length;
  if (batchesInFooter !== undefined && batchesInFooter !== batchCount) {
    throw broken(`its footer lists ${batchesInFooter} batches, but it has ${batchCount}`);
  }
  checkLengths(messages);
  return { schemaMessage, messages };
}

function checkLengths(messages: readonly BatchMessage[]): void {
  let unbacked = 0;
  for (const message of messages) {
    const { nodes, rowCount } = message.header;
    const slots = nodes.reduce((most, { length }) => Math.max(most, length), rowCount);
    unbacked += Math.max(0, slots - ROWS_PER_BATCH - 8 * dataSize(message));
    if (unbacked > MAX_UNBACKED_SLOTS || slots >= 2 ** 31) {
      throw broken(`a batch claims ${slots} values, far more than its bytes hold`, 'limit');
    }
  }
}

/** A file is a stream between a header and a footer. */
function unwrap(input: unknown): { stream: Uint8Array; batchesInFooter?: number } {
  if (!isBytes(input) && !(input instanceof ArrayBuffer)) {
    throw new TypeError(`expected Arrow bytes as a Uint8Array, got ${describeValue(input)}`);
  }
  const bytes = isBytes(input) ? bytesOf(input) : new Uint8Array(input);
  if (hasText(bytes, 0, 'PAR1')) throw broken('this is a Parquet file');
  if (!hasText(bytes, 0, FILE_MAGIC)) return { stream: bytes };

  const footerEnd = bytes.length - FILE_MAGIC.length - 4;
  if (footerEnd < 8 || !hasText(bytes, footerEnd + 4, FILE_MAGIC)) {
    throw broken('the file is cut short: it has no footer', 'truncated');
  }
  const footerStart = footerEnd - int32At(bytes, footerEnd);
  if (footerStart < 8 || footerStart > footerEnd) throw broken("its footer's length is wrong");
  const footer = new FlatBuffer(bytes.subarray(footerStart, footerEnd)).root;

  // Writers pad the header to their alignment: 8 bytes, or as many as 64.
  let start = 8;
  while (start + 8 < footerStart && int32At(bytes, start) === 0) start += 8;
  const stream = bytes.subarray(start, footerStart);
  return { stream, batchesInFooter: footer.vector(FOOTER.batches, 24).count };
}

function firstMessage(stream: Uint8Array): Uint8Array {
  if (stream.length === 0) throw broken('it is empty, without even a schema', 'truncated');
  if (stream.length >= 8 && int32At(stream, 0) !== CONTINUATION) {
    // Before Arrow 0.15 a message began with its length. Text and other formats fail this.
    const length = int32At(stream, 0);
    if (length <= 0 || length > stream.length) throw broken('it is no Arrow IPC stream or file');
  }
  const { header, end } = messageAt(stream, 0);
  if (header?.kind !== 'schema' || header.bodyLength !== 0) {
    throw broken('it does not begin with a schema');
  }
  return stream.subarray(0, end);
}

/** The message at `start` and where it ends. The end-of-stream marker has no header. */
function messageAt(stream: Uint8Array, start: number): { header?: Header; end: number } {
  if (start === stream.length) {
    const remedy = 'if it is whole, its writer was never closed';
    throw broken(`the stream stops without its end-of-stream marker; ${remedy}`, 'truncated');
  }
  const metadataStart = start + (int32At(stream, start) === CONTINUATION ? 8 : 4);
  const metadataLength = int32At(stream, metadataStart - 4);
  if (metadataLength === 0) return { end: metadataStart };
  if (metadataLength < 0) throw broken('a message has a negative length');

  const bodyStart = need(stream, metadataStart + metadataLength);
  const header = readHeader(stream.subarray(metadataStart, bodyStart));
  return { header, end: need(stream, bodyStart + header.bodyLength) };
}

function need(bytes: Uint8Array, end: number): number {
  if (end <= bytes.length) return end;
  throw broken(`it is cut short: ${bytes.length} bytes where ${end} are needed`, 'truncated');
}

function int32At(bytes: Uint8Array, at: number): number {
  need(bytes, at + 4);
  return bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
}

function hasText(bytes: Uint8Array, at: number, text: string): boolean {
  return String.fromCharCode(...bytes.subarray(at, at + text.length)) === text;
}
