import type { DataType } from '@uwdata/flechette';
import { bitAt, bitmapSize, countZeros, type Column } from '#encoder';
import type { FormatError, Path } from '#errors';
import type { DataType as SparkType } from '#schema';
import { badArrow } from './errors.js';

/** A dictionary's entries as they stood at one point in the stream. */
export type Dictionary = () => Column;

export type TypeWith<Id extends DataType['typeId']> = Extract<DataType, { typeId: Id }>;

interface ArrayType<A> {
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): A;
  readonly BYTES_PER_ELEMENT: number;
}

interface Parts {
  readonly type: DataType;
  readonly extension: SparkType | undefined;
  readonly path: Path;
  readonly length: number;
  readonly nullCount: number;
  readonly buffers: readonly (() => Uint8Array)[];
  readonly children: readonly ArrowArray[];
  readonly dictionary: Dictionary | undefined;
}

/** One array as it came over IPC. A buffer is handed out only if it is long enough. */
export class ArrowArray {
  readonly type: DataType;
  /** The type that its values stand for, if an extension changes that. */
  readonly extension: SparkType | undefined;
  readonly path: Path;
  readonly length: number;
  readonly children: readonly ArrowArray[];
  readonly dictionary: Dictionary | undefined;
  readonly #buffers: Parts['buffers'];
  readonly #nullCount: number;
  #validity: Uint8Array | undefined;

  constructor(parts: Parts) {
    this.type = parts.type;
    this.extension = parts.extension;
    this.path = parts.path;
    this.length = parts.length;
    this.children = parts.children;
    this.dictionary = parts.dictionary;
    this.#buffers = parts.buffers;
    this.#nullCount = parts.buffers.length > 0 ? parts.nullCount : 0;
  }

  /** Buffer 0, if any slot is null. */
  get validity(): Uint8Array | undefined {
    if (this.#nullCount !== 0 && !this.#validity) {
      const isUncounted = this.#nullCount < 0;
      if (isUncounted && this.#buffers[0]().length === 0) return undefined;
      this.#validity = this.buffer(Uint8Array, bitmapSize(this.length), 0);
      if (!isUncounted && countZeros(this.#validity, this.length) !== this.#nullCount) {
        throw this.broken('its null count and its validity bits disagree');
      }
    }
    return this.#validity;
  }

  /** What lies in a null slot is arbitrary, and must not be judged. */
  isValid(index: number): boolean {
    const { validity } = this;
    return validity === undefined || bitAt(validity, index);
  }

  /** The first `count` elements of a buffer. Buffer 1 holds the values, or else the offsets. */
  buffer<A>(type: ArrayType<A>, count: number, position = 1): A {
    const bytes = this.#buffers[position]();
    if (bytes.length < count * type.BYTES_PER_ELEMENT) {
      throw this.broken(`a buffer is too short for its ${this.length} values`);
    }
    // A typed array must be aligned, and a Node Buffer often is not.
    const aligned = bytes.byteOffset % type.BYTES_PER_ELEMENT === 0 ? bytes : bytes.slice();
    return new type(aligned.buffer, aligned.byteOffset, count);
  }

  /** Every buffer from `position` on, whole. */
  buffersFrom(position: number): Uint8Array[] {
    return this.#buffers.slice(position).map((load) => load());
  }

  broken(message: string): FormatError {
    return badArrow(message, 'malformed', this.path);
  }
}
