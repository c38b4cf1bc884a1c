import type { StandardJSONSchemaV1, StandardSchemaV1 } from '@standard-schema/spec';
import type { ValueError } from '#errors';
import type { MatchOptions, StructType } from '#schema';
import type { Batch } from './columns/batch.js';
import type { JsonValue, Row } from './values.js';

/**
 * Turns values of type `T` into rows, columns, bytes and JSON, and back. Every method checks its
 * input and throws a `ValueError` at a value that does not fit. Only rowsmith implements it.
 */
export interface Encoder<in out T> extends StandardSchemaV1<unknown, T> {
  readonly schema: StructType;
  readonly '~standard': StandardSchemaV1.Props<unknown, T> & StandardJSONSchemaV1.Props<unknown, T>;

  readonly toRow: (value: T) => Row;
  /** Reads a row that is in the order of `schema`. For any other, use `bind`. */
  readonly fromRow: (row: Row) => T;

  readonly toColumns: (values: readonly T[]) => Batch;
  /** Binds to `batch.schema`, so it throws a `SchemaError` even if the batch is empty. */
  readonly fromColumns: (batch: Batch) => T[];

  /** Gives Spark's UnsafeRow. It may share its `buffer` with other rows: `slice()` it to transfer it. */
  readonly toBytes: (value: T) => Uint8Array;
  /** Reads an UnsafeRow of exactly `schema`. For any other, use `bind`. Broken bytes are a `FormatError`. */
  readonly fromBytes: (bytes: Uint8Array) => T;

  /** Gives JSON, keyed by property name, that `JSON.stringify` does not change. */
  readonly toJson: (value: T) => JsonValue;
  /** Takes what `toJson` gives, or a `T`, and returns a fresh `T` without unknown keys. */
  readonly parse: (input: unknown) => T;
  readonly safeParse: (input: unknown) => ParseResult<T>;

  /** Fits the type to a source's schema, or throws a `SchemaError` that lists every mismatch. */
  readonly bind: (source: StructType | string, options?: BindOptions) => Binding<T>;
}

export type ParseResult<T> =
  | { readonly success: true; readonly data: T }
  | { readonly success: false; readonly error: ValueError };

export type BindOptions = MatchOptions;

/** An encoder fitted to one source. */
export interface Binding<T> {
  /** Reads a row that is in the order of the source's schema. */
  readonly fromRow: (row: Row) => T;
  /** Reads an UnsafeRow that was written with the source's schema. */
  readonly fromBytes: (bytes: Uint8Array) => T;
  /** The `?` and `@whenMissing` fields that the source lacks. */
  readonly missing: string[];
  /** The columns that no field reads. */
  readonly unused: string[];
}

/** `T`, in a place that must not decide it. TypeScript before 5.4 has no `NoInfer`. */
export type Uninferred<T> = [T][T extends unknown ? 0 : never];
