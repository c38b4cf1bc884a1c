import { describeValue } from '#errors';
import { matchSchema, type StructTarget, type StructType } from '#schema';
import { BoundCore } from './bound.js';
import { createBatch, type Batch } from './columns/batch.js';
import { meter } from './columns/buffers.js';
import { composer, type Composer, type Kit } from './compose.js';
import { wrapping } from './containers/wrapping.js';
import type { Converter, Decoder } from './converter.js';
import type { Refinement } from './custom/refine.js';
import type { BindOptions, Encoder } from './encoder.js';
import { asFault, errorOf, explain } from './failure.js';
import type { Fault } from './fault.js';
import { isArray } from './objects.js';
import { faultFinder, type FaultFinder } from './parse-faults.js';
import type { Pack, RowFormat } from './row-format.js';
import { rowShapeOf, targetOf } from './shape-schema.js';
import type { Shape } from './shape.js';
import { unsafeRowOf } from './unsafe-row/format.js';
import type { JsonValue, Row } from './values.js';

// From the global registry, so that two installed copies of rowsmith can exchange encoders.
export const CORE: unique symbol = Symbol.for('rowsmith.encoder.core.v1');

export function isEncoder(value: unknown): value is Encoder<unknown> {
  return CORE in Object(value);
}

export function coreOf<T>(encoder: Encoder<T>): EncoderCore<T> {
  const core = (encoder as { [CORE]?: EncoderCore<T> } | null | undefined)?.[CORE];
  if (core) return core;
  const wanted = 'an encoder, from a generated file or rowEncoder()';
  throw new TypeError(`expected ${wanted}, got ${describeValue(encoder)}`);
}

/**
 * After a refusal, this many inputs are screened before they are parsed, which spares a bad one the
 * throw. Together they cost about as much as one throw, so rare refusals cost good inputs little.
 */
const SCREENS_AFTER_REFUSAL = 8;

/** Fills one batch. A value is encoded when it is written, and may be changed after that. */
export interface BatchWriter<T> {
  /** Gives about how many bytes the batch grew by. `row` is for an error. */
  write(value: T, row: number): number;
  finish(): Batch;
}

/** An encoder as the other layers see it: with its shape, and with rows counted across batches. */
export class EncoderCore<T> {
  readonly name: string;
  readonly shape: Shape;
  readonly schema: StructType;
  readonly refinement: Refinement | undefined;
  readonly #kits: readonly Kit[];
  readonly #format: RowFormat;
  readonly #rowShape: Shape;
  readonly #fast: Composer;
  readonly #reference: Composer;
  #values: Converter | undefined;
  #rows: Converter | undefined;
  #pack: Pack | undefined;
  #findFaults: FaultFinder | undefined;
  #screensLeft = 0;

  constructor(
    name: string,
    shape: Shape,
    schema: StructType,
    kits: readonly Kit[],
    refinement?: Refinement,
    format: RowFormat = unsafeRowOf(kits),
  ) {
    this.#format = format;
    this.refinement = refinement;
    this.#kits = kits;
    this.#fast = composer(kits, true);
    this.#reference = composer(kits, false);
    this.name = name;
    this.shape = shape;
    this.schema = schema;
    this.#rowShape = rowShapeOf(shape);
  }

  /** The same type with other checks, or another row format. `schema` is a copy of its own. */
  with(
    refinement: Refinement | undefined,
    format: RowFormat = this.#format,
    schema: StructType = this.schema,
  ): EncoderCore<T> {
    return new EncoderCore(this.name, this.shape, schema, this.#kits, refinement, format);
  }

  /** What the type wants of a source. */
  get target(): StructTarget {
    return targetOf(this.#rowShape) as StructTarget;
  }

  toRow(value: T): Row {
    try {
      return (this.#rows ??= this.#rowConverter(this.#fast)).toRow(value) as Row;
    } catch (thrown) {
      throw this.#explainWrite(thrown, value);
    }
  }

  toBytes(value: T): Uint8Array {
    try {
      this.#pack ??= this.#rowConverter(this.#fast).packer(this.#format, this.schema);
      return this.#format.packRow(this.#pack, value);
    } catch (thrown) {
      throw this.#explainWrite(thrown, value);
    }
  }

  /** Encodes `values[start]` up to `values[end]`. An error gives the index in `values`, plus `firstRow`. */
  toColumns(values: readonly T[], start = 0, end?: number, firstRow = 0): Batch {
    if (!isArray(values)) throw new TypeError(`expected an array, got ${describeValue(values)}`);
    const stop = Math.min(end ?? Infinity, values.length);
    const writer = (this.#rows ??= this.#rowConverter(this.#fast)).writer(stop - start);
    let row = start;
    try {
      for (; row < stop; row++) writer.write(values[row]);
    } catch (thrown) {
      throw this.#explainWrite(thrown, values[row], firstRow + row);
    }
    return createBatch(this.schema, writer.finish());
  }

  batchWriter(): BatchWriter<T> {
    const writer = (this.#rows ??= this.#rowConverter(this.#fast)).writer(16);
    return {
      write: (value, row) => {
        const before = meter.bytes;
        try {
          writer.write(value);
        } catch (thrown) {
          throw this.#explainWrite(thrown, value, row);
        }
        return (meter.bytes - before) >>> 0;
      },
      finish: () => createBatch(this.schema, writer.finish()),
    };
  }

  toJson(value: T): JsonValue {
    try {
      return (this.#values ??= this.#refined(this.#fast(this.shape))).toJson(value);
    } catch (thrown) {
      throw explain(
        thrown,
        () => this.#refined(this.#reference(this.shape)).toJson(value),
        this.name,
      );
    }
  }

  parse(input: unknown): T {
    try {
      return (this.#values ??= this.#refined(this.#fast(this.shape))).parse(input) as T;
    } catch (thrown) {
      throw errorOf(this.#faultIn(input, thrown), this.name, {});
    }
  }

  /** `parse`, without the cost of an `Error`. */
  tryParse(input: unknown): { value: T } | { fault: Fault } {
    if (this.#screensLeft > 0) {
      this.#screensLeft--;
      const fault = this.#findFaults?.(input, true);
      if (fault) return this.#refusal(fault);
    }
    try {
      return { value: (this.#values ??= this.#refined(this.#fast(this.shape))).parse(input) as T };
    } catch (thrown) {
      return this.#refusal(this.#faultIn(input, thrown));
    }
  }

  bind(source: StructType, options?: BindOptions): BoundCore<T> {
    const match = matchSchema(source, this.target, this.name, options);
    const decoder = (compose: Composer): Decoder => this.#rowConverter(compose).decoder(match.root);
    const reference = (): Decoder => decoder(this.#reference);
    return new BoundCore(this.name, match, this.#format, decoder(this.#fast), reference);
  }

  #refusal(fault: Fault): { fault: Fault } {
    this.#screensLeft = SCREENS_AFTER_REFUSAL;
    return { fault };
  }

  /** If the search finds nothing, a `refine` has refused, or a getter has changed its answer. */
  #faultIn(input: unknown, thrown: unknown): Fault {
    const first = asFault(thrown);
    return (this.#findFaults ??= faultFinder(this.shape, this.#reference))(input, false) ?? first;
  }

  #explainWrite(thrown: unknown, value: unknown, row?: number): Error {
    const retry = (): unknown => this.#rowConverter(this.#reference).toRow(value);
    return explain(thrown, retry, this.name, row);
  }

  #rowConverter(compose: Composer): Converter {
    const struct = compose(this.#rowShape);
    if (this.#rowShape === this.shape) return this.#refined(struct);
    return this.#refined(
      wrapping(struct, {
        isWrapped: () => true,
        unwrap: (value) => ({ value }),
        wrap: (row) => (row as { value: unknown }).value,
      }),
    );
  }

  #refined(converter: Converter): Converter {
    return this.refinement?.around(converter) ?? converter;
  }
}
