import type { Column, EncoderCore, RowValue, Shape } from '#encoder';
import type { Builder } from '#formats';
import type { DataType, StructType, Target } from '#schema';
import type { ExternalTable, IfExists, TableName } from './table.js';

/**
 * All that an engine knows of a kind of database. `Type` is its description of a column's type, which
 * is plain data, since it is sent to Spark's executors. Values travel as the server's text.
 */
export interface SqlConnector<Type = unknown> {
  /** As errors spell it. */
  readonly name: string;
  /** Of its URLs, the usual one first. */
  readonly schemes: readonly string[];
  quoteName(name: string): string;
  quoteTable(table: TableName): string;
  /** Nothing, unless the server would keep every row that Spark's rules keep. */
  predicate(predicate: Predicate<Type>): SqlText | undefined;
  readonly types: TypeMapping<Type>;
  /** From this process. */
  readonly driver: DriverAccess<Type>;
  /** From Spark, since this process may have no route to the server. */
  readonly jdbc: JdbcAccess<Type>;
}

export interface SqlColumn<Type = unknown> {
  readonly name: string;
  readonly type: Type;
}

export type TextRows = readonly (readonly (string | null)[])[];

/** SQL, with the texts of its values kept apart from it. */
export type SqlText = readonly (string | { readonly value: string })[];

/** A filter without AND, OR or NOT. */
export interface Predicate<Type = unknown> {
  /** `inList` has a column and a list. `isTrue` has one boolean. */
  readonly op: '=' | '<>' | '<' | '<=' | '>' | '>=' | 'in' | 'inList' | 'isNull' | 'isTrue';
  readonly operands: readonly Operand<Type>[];
  /** It is under a NOT, so it must not be true of more rows than on Spark, either. */
  readonly isNegated: boolean;
}

/** `type` is the one that the engine compares by. */
export type Operand<Type = unknown> = { readonly type: DataType } & (
  | { readonly kind: 'column'; readonly column: SqlColumn<Type> }
  | { readonly kind: 'value'; readonly value: RowValue }
  | { readonly kind: 'list'; readonly items: readonly unknown[] }
);

/** Between the server's text and columns. A value that would not be exact is a `Fault`. */
export interface TypeMapping<Type = unknown> {
  /** `wanted` settles only what the server's type leaves open. */
  decoder(type: Type, wanted?: Target): ColumnDecoder;
  encoder(source: Target, column: Column, type: Type): (slot: number) => string | null;
  /** Why `source` cannot be stored in such a column, if it cannot. */
  mismatch(source: Target, type: Type): string | undefined;
  /** How to read a column that has no encoder: as which type, and with what added to its shape. */
  untyped(type: Type): { readonly type: Type; readonly mark: (shape: Shape) => Shape };
}

export interface ColumnDecoder {
  readonly type: DataType;
  readonly builder: Builder;
  decode(slot: number, text: string | null): void;
}

export interface TableWrite {
  readonly table: ExternalTable;
  readonly core: EncoderCore<unknown>;
  readonly ifExists: IfExists;
  readonly signal: AbortSignal;
}

export interface DriverAccess<Type = unknown> {
  describe(table: ExternalTable): Promise<SqlColumn<Type>[]>;
  /** The marker of a query's parameter. Positions count from 1. */
  parameter(position: number): string;
  fetch(url: string, sql: string, params: string[], signal: AbortSignal): AsyncIterable<TextRows>;
  /** All of the values or none, or else it throws an `UnknownOutcome`. */
  write(write: TableWrite, values: AsyncIterable<unknown>): Promise<void>;
}

export interface JdbcAccess<Type = unknown> {
  /** The options of Spark's JDBC source, and the texts among them that no error may show. */
  connection(url: string): { options: Record<string, string>; secrets: string[] };
  /** A text as SQL, since Spark's JDBC queries take no parameters. */
  literal(text: string): string;
  /** SQL that gives a column as the server's text. Spark's own conversions would round. */
  asText(column: string): string;
  describe(session: JdbcSession, table: ExternalTable): Promise<SqlColumn<Type>[]>;
  /** As the driver's `write`, with rows that `load` adds to a staging table. */
  write(session: JdbcSession, write: TableWrite, load: StagedLoad<Type>): Promise<void>;
}

/** What Spark can do on a database. */
export interface JdbcSession {
  /** The columns of a query, as Spark's JDBC source types them. */
  schemaOf(query: string): Promise<StructType>;
  /** For a small result of text columns. */
  rows(query: string): Promise<TextRows>;
  /** Sends statements together, on one connection. */
  execute(statements: readonly string[], signal?: AbortSignal): Promise<void>;
}

export interface StagedLoad<Type = unknown> {
  /** A staging table's column for each field. It also has `task`, a number, and `attempt`, a text. */
  readonly columns: readonly string[];
  /** The positions of the fields whose null stands for absence, and so for the column's default. */
  readonly optional: readonly number[];
  /** Tasks commit one by one. One that is run again adds its rows again, as another attempt. */
  into(table: string, types: readonly Type[]): Promise<void>;
}
