import type { Batch, Column } from '#encoder';
import type { Issue, Warn } from '#errors';
import type { Match, StructType } from '#schema';

/** One file, opened: its schema is known, and none of its rows has been read. */
export interface Source {
  readonly schema: StructType;
  /** It declares a timestamp that is finer than those of `schema`. */
  readonly hasNanos?: boolean;
  /** An engine's reader would fail or give other values, as for a legacy calendar or an index. */
  readonly needsOwnReader?: boolean;
  /** Verifies the checksums of some columns, for an engine that does not. `batches` does so itself. */
  verify?(isWanted: (column: number) => boolean): Promise<void>;
  /** `wanted` says which columns, and which parts of them, will be read. */
  batches(wanted: readonly Match[]): AsyncIterable<SourceBatch>;
}

export interface SourceBatch {
  readonly batch: Batch;
  /** The rows that the format found fault with, in order. A cell that it could not read is null. */
  readonly faults?: ReadonlyMap<number, RowFault>;
  readonly locate?: (row: number) => { line: number; text: string };
}

export interface RowFault {
  readonly issues: Issue[];
  /** None of the row's cells can be trusted. */
  readonly isBroken?: boolean;
}

/** Bytes that can be read from any position. */
export interface RandomAccess {
  readonly size: number;
  read(start: number, end: number): Promise<Uint8Array>;
}

/** Turns batches into the bytes of one file. Each is a struct column as an encoder fills it. */
export interface Sink {
  write(rows: Column): (Uint8Array | string)[];
  end(): (Uint8Array | string)[];
}

export interface TextOptions {
  readonly sep?: string | undefined;
  readonly header?: boolean | readonly string[] | undefined;
  readonly skipLines?: number | undefined;
  readonly comment?: string | undefined;
  readonly quote?: boolean | undefined;
  readonly nullValue?: string | undefined;
  readonly escape?: string | undefined;
  readonly dateFormat?: string | undefined;
  readonly timestampFormat?: string | undefined;
  readonly timeZone?: string | undefined;
  readonly decimalSeparator?: '.' | ',' | undefined;
  readonly unused?: 'ignore' | 'error' | undefined;
  readonly warn?: Warn | undefined;
}
