import { describeValue, formatError } from '#errors';
import type { SchemaMatch } from '#schema';
import { columnsOf, type Batch } from './columns/batch.js';
import type { ColumnReader, Decoder } from './converter.js';
import { asFault, errorOf, explain, faultOf } from './failure.js';
import type { Fault } from './fault.js';
import { isBytes } from './objects.js';
import type { RowFormat, Unpack } from './row-format.js';
import type { Row } from './values.js';

/** The reading half of an encoder, fitted to one schema. */
export class BoundCore<T> {
  readonly match: SchemaMatch;
  readonly #name: string;
  readonly #format: RowFormat;
  readonly #fast: Decoder;
  readonly #makeReference: () => Decoder;
  #reference: Decoder | undefined;
  #unpack: Unpack | undefined;
  #referenceUnpack: Unpack | undefined;

  constructor(
    name: string,
    match: SchemaMatch,
    format: RowFormat,
    fast: Decoder,
    makeReference: () => Decoder,
  ) {
    this.#name = name;
    this.match = match;
    this.#format = format;
    this.#fast = fast;
    this.#makeReference = makeReference;
  }

  fromRow(row: Row): T {
    try {
      return this.#fast.fromRow(row) as T;
    } catch (thrown) {
      throw explain(thrown, () => this.#slow().fromRow(row), this.#name);
    }
  }

  fromBytes(bytes: Uint8Array): T {
    if (!isBytes(bytes)) throw new TypeError(`expected a Uint8Array, got ${describeValue(bytes)}`);
    let format = this.#format;
    try {
      this.#unpack ??= this.#fast.unpacker(format, this.match.root.source);
      return format.unpackRow(this.#unpack, bytes) as T;
    } catch (thrown) {
      // A codec's own exceptions are faults by now, so this is a limit on a string, an array or a map.
      if (thrown instanceof RangeError)
        throw formatError('the value is too large for JavaScript', 'limit', thrown.message);
      format = format.careful ?? format;
      const unpack = (this.#referenceUnpack ??= this.#slow().unpacker(
        format,
        this.match.root.source,
      ));
      throw explain(thrown, () => format.unpackRow(unpack, bytes), this.#name);
    }
  }

  /** Adds the batch's rows to `values`. An error counts rows from `firstRow`. */
  readInto(values: T[], batch: Batch, firstRow = values.length): void {
    const failure = this.open(batch).read(values, 0, batch.length);
    if (failure) throw errorOf(failure.fault, this.#name, { row: firstRow + failure.index });
  }

  /** For a caller that goes on after a bad row. */
  open(batch: Batch): BatchReader<T> {
    const columns = columnsOf(batch);
    const fast = this.#fast.reader(columns);
    let reference: ColumnReader | undefined;
    return {
      fields: fast.fields,
      read: (values, start, end, findsAll = true) => {
        let index = start;
        try {
          for (; index < end; index++) values.push(fast.read(index) as T);
          return undefined;
        } catch (thrown) {
          const retry = (): unknown => (reference ??= this.#slow().reader(columns)).read(index);
          return { index, fault: findsAll ? faultOf(retry, asFault(thrown)) : asFault(thrown) };
        }
      },
    };
  }

  #slow(): Decoder {
    return (this.#reference ??= this.#makeReference());
  }
}

export interface BatchReader<T> {
  /**
   * Adds the rows from `start` up to `end` to `values`, and stops at the first that does not fit.
   * With `findsAll: false`, the fault has one problem, and may lack its path.
   */
  read(
    values: T[],
    start: number,
    end: number,
    findsAll?: boolean,
  ): { index: number; fault: Fault } | undefined;
  readonly fields: ColumnReader['fields'];
}
