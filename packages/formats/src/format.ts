import type { Batch, Column, Shape } from '#encoder';
import type { Issue, Warn } from '#errors';
import type { Match, StructTarget, StructType } from '#schema';
import type { Compression, Zlib } from './compression/codecs.js';
import type { JsonStats } from './json/infer.js';
import type { FormatReadOptions, FormatWriteOptions, ValueOption } from './options.js';
import type { TextTable } from './text/infer.js';
import type { Window } from './text/window.js';

/** All that the other layers know of a file format. `formats.ts` lists them. */
export interface FileFormat<Name extends string = string> {
  readonly name: Name;
  /** For messages. */
  readonly title: string;
  /** The format whose parts are the same as this one's, and may share a folder with them. */
  readonly variantOf?: string;
  /** In lower case, without the dot. */
  readonly extensions: readonly string[];
  /** Whether the first 64 bytes prove the format, whatever the file's name and the options say. */
  readonly hasMagic?: (head: Uint8Array) => boolean;
  /** Whether text looks like the format, where nothing else names one. */
  readonly matchesText?: (start: string) => boolean;
  /** The options that it takes, of those that not every format does. */
  readonly options: readonly (keyof FormatWriteOptions)[];
  /** The options that it heeds, of those that change what is read. */
  readonly readOptions?: readonly ValueOption[];
  /** What it compresses its own blocks with, the default first. Any file may be gzipped whole. */
  readonly codecs: readonly Compression[];
  /** Nothing, if the input holds no table. A format without types of its own is read as `target`'s. */
  open(
    input: FormatInput,
    target: StructTarget,
    options: FormatReadOptions,
  ): Promise<FormatReader | undefined>;
  /** The names in its first records, if `open` gives the target's schema and not the file's. */
  readonly firstNames?: (input: FormatInput, options: FormatReadOptions) => Promise<string[]>;
  createWriter(spec: WriterSpec): FormatWriter | Promise<FormatWriter>;
  /** Shows every value of a file to `inference`, unless a file declares its schema. */
  readonly infer:
    | 'declared'
    | ((input: FormatInput, inference: Inference, options: FormatReadOptions) => Promise<void>);
  /** A file's rows are read and written again; or its text is checked, copied and continued. */
  readonly append: 'rewrite' | ((file: TextFile, spec: WriterSpec) => Promise<Resume>);
}

/** The content of one file. It is read once, in one of three ways. */
export interface FormatInput {
  /** Of its name, or else empty. */
  readonly extension: string;
  /** Whether `randomAccess` can do without holding all of the bytes. */
  readonly isSeekable: boolean;
  readonly zlib: Zlib;
  readonly warn: Warn;
  readonly bytes: () => AsyncIterable<Uint8Array>;
  readonly text: () => Window;
  readonly randomAccess: () => Promise<RandomAccess>;
}

/** One file, opened: its schema is known, and none of its rows has been read. */
export interface FormatReader {
  readonly schema: StructType;
  /** It declares a timestamp that is finer than those of `schema`. */
  readonly hasNanos?: boolean;
  /** An engine's reader would fail or give other values, as for a legacy calendar or an index. */
  readonly needsOwnReader?: boolean;
  /** What the file says of its values and `schema` does not, which an append would drop. */
  lostInRewrite?(): string | undefined;
  /** Verifies the checksums of some columns, for an engine that does not. `batches` does so itself. */
  verify?(isWanted: (column: number) => boolean): Promise<void>;
  /** `wanted` says which columns, and which parts of them, will be read. */
  batches(wanted: readonly Match[]): AsyncIterable<ReadBatch>;
}

export interface ReadBatch {
  readonly batch: Batch;
  /** The rows that the format found fault with. A cell that it could not read is null. */
  readonly faults?: ReadonlyMap<number, RowFault>;
  readonly locate?: (row: number) => { line: number; text: string };
}

export interface RowFault {
  readonly issues: Issue[];
  /** None of the row's cells can be trusted. */
  readonly isBroken?: boolean;
  /** What the user's code threw. */
  cause?: unknown;
}

/** Bytes that can be read from any position. */
export interface RandomAccess {
  readonly size: number;
  /** Each `read` is a request with a latency, so a format makes few of them, and several at once. */
  readonly isRemote?: boolean;
  read(start: number, end: number): Promise<Uint8Array>;
}

/** Bytes, or text that is stored as UTF-8. */
export type Piece = Uint8Array | string;

/** Turns batches into the bytes of one file. Each is a struct column as an encoder fills it. */
export interface FormatWriter {
  write(rows: Column): Piece[] | Promise<Piece[]>;
  end(): Piece[] | Promise<Piece[]>;
}

export interface NamedShape {
  readonly name: string;
  readonly shape: Shape;
}

export interface WriterSpec {
  /** The encoder's. Unlike `schema` and `target`, it has the columns that go into folders' names too. */
  readonly type: NamedShape;
  readonly schema: StructType;
  readonly target: StructTarget;
  readonly options: FormatWriteOptions;
  readonly extension: string;
  /** A file on its own, a part of a folder, or a stream such as standard output. */
  readonly role: 'file' | 'part' | 'stream';
  /** One of the format's `codecs`, or `none` if it has none. */
  readonly codec: Compression;
  readonly zlib: Zlib;
}

/** What the text files of one source have shown so far. */
export interface Inference {
  readonly cells: TextTable;
  readonly records: JsonStats;
  /** That of the last file with records. */
  warnOfRecords?: Warn;
}

/** A file to append to. Each `read` opens it anew. */
export interface TextFile {
  readonly path: string;
  read<T>(use: (input: FormatInput) => Promise<T>): Promise<T>;
}

/** Given how a file that is not blank starts and ends: what its end becomes, and what writes on. */
export type Resume = (head: string, tail: string) => { tail: string; writer: FormatWriter };
