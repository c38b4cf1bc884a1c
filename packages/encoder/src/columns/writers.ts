import type { ColumnWriter } from '../converter.js';
import { grown, meter } from './buffers.js';
import type { Column, NumberArray, Spans } from './column.js';

/**
 * Writes one element a slot. The busy types subclass it, each with a `write` of its own, because
 * a store that has seen only one kind of typed array is several times faster.
 */
export abstract class FixedWriter<A extends NumberArray | BigInt64Array> implements ColumnWriter {
  protected values: A;
  protected length = 0;

  constructor(values: A) {
    this.values = values;
  }

  abstract write(value: unknown): void;

  /** Claims the next slot. Read `values` only afterwards: this may replace it. */
  protected claim(): number {
    if (this.length === this.values.length) this.values = grown(this.values, this.length + 1);
    return this.length++;
  }

  pad(): void {
    this.claim();
  }

  finish(): Column {
    const { length } = this;
    const values = this.values.subarray(0, length);
    return values instanceof BigInt64Array
      ? { layout: 'long', length, values }
      : { layout: 'number', length, values };
  }
}

/** Serves the rarer number types, whose `convert` checks a value and gives what to store. */
export class NumberWriter extends FixedWriter<NumberArray> {
  readonly #convert: (value: unknown) => number;

  constructor(values: NumberArray, convert: (value: unknown) => number) {
    super(values);
    this.#convert = convert;
  }

  write(value: unknown): void {
    const slot = this.claim();
    this.values[slot] = this.#convert(value);
  }
}

/** Records where each slot of a list, a string or a binary column ends. */
export class SpanWriter {
  #offsets: Int32Array;
  #length = 0;

  constructor(capacity: number) {
    this.#offsets = new Int32Array(capacity + 1);
  }

  /** Where the last slot ended. */
  get end(): number {
    return this.#offsets[this.#length];
  }

  push(end: number): void {
    const slot = ++this.#length;
    if (slot === this.#offsets.length) this.#offsets = grown(this.#offsets, slot + 1);
    this.#offsets[slot] = end;
    meter.bytes = (meter.bytes + end - this.#offsets[slot - 1]) | 0;
  }

  finish(): Spans & { length: number } {
    const length = this.#length;
    const starts = this.#offsets.subarray(0, length);
    return { length, starts, ends: this.#offsets.subarray(1, length + 1) };
  }
}

/** A writer that passes each value through `convert` first. */
export function convertingWriter(
  inner: ColumnWriter,
  convert: (value: unknown) => unknown,
): ColumnWriter {
  return {
    write: (value) => inner.write(convert(value)),
    pad: () => inner.pad(),
    finish: () => inner.finish(),
  };
}
