import { grown } from '../columns/buffers.js';
import { withLayout, type Column } from '../columns/column.js';
import { SpanWriter } from '../columns/writers.js';
import type { ColumnWriter } from '../converter.js';
import { expected } from '../fault.js';
import { isBytes } from '../objects.js';
import { storedAs, type Leaf } from './leaf.js';

/** A first guess at the size of a value, for sizing a buffer. */
const TYPICAL_BYTES = 12;

/** Writes values of any length, one after another. */
export abstract class BytesWriter implements ColumnWriter {
  protected data: Uint8Array;
  protected readonly spans: SpanWriter;

  constructor(capacity: number) {
    this.data = new Uint8Array(capacity * TYPICAL_BYTES);
    this.spans = new SpanWriter(capacity);
  }

  abstract write(value: unknown): void;

  /** Makes room for `size` more bytes and returns where they start. Read `data` only afterwards. */
  protected reserve(size: number): number {
    const start = this.spans.end;
    if (start + size > this.data.length) this.data = grown(this.data, start + size);
    return start;
  }

  pad(): void {
    this.spans.push(this.spans.end);
  }

  finish(): Column {
    return { layout: 'bytes', ...this.spans.finish(), data: this.data.subarray(0, this.spans.end) };
  }
}

class BinaryWriter extends BytesWriter {
  write(value: unknown): void {
    const bytes = checkBytes(value);
    const start = this.reserve(bytes.length);
    this.data.set(bytes, start);
    this.spans.push(start + bytes.length);
  }
}

function checkBytes(value: unknown): Uint8Array {
  if (isBytes(value)) return value;
  throw expected('a Uint8Array', value);
}

/** Always a plain `Uint8Array` of its own: `Buffer.slice` would share its memory. */
function copyBytes(value: unknown): Uint8Array {
  return new Uint8Array(checkBytes(value));
}

/** Few enough to pass as the arguments of one call. */
const CHUNK_SIZE = 8192;

export function toBase64(bytes: Uint8Array): string {
  let text = '';
  for (let at = 0; at < bytes.length; at += CHUNK_SIZE) {
    text += String.fromCharCode(...bytes.subarray(at, at + CHUNK_SIZE));
  }
  return btoa(text);
}

export function parseBytes(input: unknown): Uint8Array {
  if (isBytes(input)) return copyBytes(input);
  if (typeof input !== 'string') throw expected('base64 text or a Uint8Array', input);
  // `atob` forgives spaces and missing padding, and would take many a plain word for base64.
  if (input.length % 4 !== 0 || !/^[A-Za-z\d+/]*={0,2}$/.test(input)) {
    throw expected('base64 text', input, 'invalid_value');
  }
  const text = atob(input);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return bytes;
}

export const binaryLeaf: Leaf = {
  type: { kind: 'binary' },
  toRow: copyBytes,
  fromRow: copyBytes,
  toJson: (value) => toBase64(checkBytes(value)),
  parse: parseBytes,
  writer: (capacity) => new BinaryWriter(capacity),
  reader(column) {
    const { data, starts, ends } = withLayout(column, 'bytes');
    return { read: (index) => data.slice(starts[index], ends[index]) };
  },
  ...storedAs('binary', checkBytes),
};
