import type { Fault } from '../fault.js';

/**
 * One column, in Arrow's buffers. Its data type, kept beside it in the schema, decides the layout;
 * any column may also have the layout `null`. Whoever builds one vouches that its buffers cover
 * `length` slots and that its spans lie inside their data.
 */
export type Column = Layout & {
  readonly length: number;
  /** A bit a slot, least significant first, set where there is a value. Absent if none is null. */
  readonly validity?: Uint8Array | undefined;
  /** Where a source can lack a field in one row, as JSON can: a bit for each null that is such a lack. */
  readonly absent?: Uint8Array | undefined;
  /** Where a source could not convert some values exactly: why a slot must not be read. */
  readonly faultAt?: ((slot: number) => Fault | undefined) | undefined;
};

type Layout =
  | { readonly layout: 'null' }
  | { readonly layout: 'bits'; readonly bits: Uint8Array }
  /** Numbers, and DATE as days since 1970. */
  | { readonly layout: 'number'; readonly values: NumberArray }
  | { readonly layout: 'long'; readonly values: BigInt64Array }
  /** The unscaled value in two words, the low one first. */
  | { readonly layout: 'decimal'; readonly values: BigInt64Array }
  | { readonly layout: 'timestamp'; readonly values: BigInt64Array; readonly unit: TimeUnit }
  | (Spans & {
      readonly layout: 'bytes';
      readonly data: Uint8Array;
      /** Many slots share a span, as in a dictionary, so a reader should decode each one once. */
      readonly repeats?: boolean;
    })
  /** Arrays; and maps, whose items are structs of a key and a value. */
  | (Spans & { readonly layout: 'list'; readonly items: Column })
  /** `child` may do work, so that columns which nobody reads cost nothing. */
  | { readonly layout: 'struct'; readonly child: (index: number) => Column };

/** Where each slot's content lies. Unlike offsets, spans can also express views and dictionaries. */
export interface Spans {
  readonly starts: Int32Array;
  readonly ends: Int32Array;
}

export type NumberArray = Int8Array | Int16Array | Int32Array | Float32Array | Float64Array;

export type TimeUnit = 's' | 'ms' | 'us' | 'ns';

export type ColumnOf<L extends Column['layout']> = Extract<Column, { layout: L }>;

export function withLayout<L extends Column['layout']>(column: Column, layout: L): ColumnOf<L> {
  if (column.layout === layout) return column as ColumnOf<L>;
  throw new Error(`rowsmith bug: expected a column of layout ${layout}, got ${column.layout}`);
}
