import { describeValue } from '#errors';
import { withLayout, type ColumnOf } from '../columns/column.js';
import type { ColumnReader } from '../converter.js';
import { expected, fault, type Fault } from '../fault.js';
import { Utf8Slicer } from '../kernels/utf8-slicer.js';
import { MAX_BYTES_PER_UNIT, encodeUtf8 } from '../kernels/utf8.js';
import { BytesWriter } from './binary.js';
import { sameInEveryForm, storedAs, type Leaf } from './leaf.js';

function checkString(value: unknown): string {
  if (typeof value === 'string' && value.isWellFormed()) return value;
  throw notAString(value);
}

function notAString(value: unknown): Fault {
  if (typeof value !== 'string') return expected('a string', value);
  const message = `${describeValue(value)} has a lone surrogate, which UTF-8 cannot hold`;
  return fault('invalid_value', `${message}; was it cut in the middle of a character?`);
}

function checkDecoded(text: string | undefined): string {
  if (text !== undefined) return text;
  throw fault('malformed', 'the bytes of this string are not UTF-8');
}

class StringWriter extends BytesWriter {
  write(value: unknown): void {
    if (typeof value !== 'string') throw notAString(value);
    const start = this.reserve(value.length * MAX_BYTES_PER_UNIT);
    const end = encodeUtf8(value, this.data, start);
    if (end < 0) throw notAString(value);
    this.spans.push(end);
  }
}

class StringReader implements ColumnReader {
  readonly #starts: Int32Array;
  readonly #ends: Int32Array;
  readonly #slicer: Utf8Slicer;

  constructor({ starts, ends, data }: ColumnOf<'bytes'>) {
    this.#starts = starts;
    this.#ends = ends;
    this.#slicer = new Utf8Slicer(data);
  }

  read(index: number): string {
    return checkDecoded(this.#slicer.slice(this.#starts[index], this.#ends[index]));
  }
}

/** Well within what a `Map` can hold. */
const MOST_SHARED = 2 ** 22;

/** Decodes each span once, so that a dictionary's rows share one string. */
function sharingReader(column: ColumnOf<'bytes'>): ColumnReader {
  const { starts, ends } = column;
  const reader = new StringReader(column);
  const decoded = new Map<number, { end: number; text: string }>();
  return {
    read(index) {
      const [start, end] = [starts[index], ends[index]];
      if (start === end) return '';
      let known = decoded.get(start);
      if (!known && decoded.size === MOST_SHARED) decoded.clear();
      if (known?.end !== end) decoded.set(start, (known = { end, text: reader.read(index) }));
      return known.text;
    },
  };
}

export const stringLeaf: Leaf = {
  type: { kind: 'string' },
  ...sameInEveryForm(checkString),
  screen: (input) => (typeof input === 'string' && input.isWellFormed()) || notAString(input),
  writer: (capacity) => new StringWriter(capacity),
  reader(column) {
    const strings = withLayout(column, 'bytes');
    return strings.repeats ? sharingReader(strings) : new StringReader(strings);
  },
  ...storedAs('string', notAString, checkDecoded),
};
