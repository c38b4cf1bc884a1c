import type { Column, Encoder, EncoderCore, RowValue, Shape } from '#encoder';
import type { Builder } from '#formats';
import type { DataType, StructType, Target } from '#schema';
import type { CreateTableOptions, UpsertOptions, UpsertPlan } from './load/keys.js';
import type { ExternalTable, IfExists, TableName } from './table.js';

/**
 * All that an engine knows of a kind of database that it reads. `Type` is its description of a column's
 * type, which is plain data, since it is sent to Spark's executors. Values travel as the server's text.
 */
export interface SqlSource<Type = unknown> {
  /** As errors spell it. */
  readonly name: string;
  /** Of its URLs, the usual one first. */
  readonly schemes: readonly string[];
  quoteName(name: string): string;
  quoteTable(table: TableName): string;
  /** Nothing, unless the server would keep every row that Spark's rules keep. */
  predicate(predicate: Predicate<Type>): SqlText | undefined;
  readonly types: TypeReader<Type>;
  /** From this process. */
  readonly driver?: DriverAccess<Type>;
  /** From Spark, since this process may have no route to the server. */
  readonly jdbc: JdbcReader<Type>;
}

/** A kind of database that both engines read and write. */
export interface SqlConnector<Type = unknown> extends SqlSource<Type> {
  readonly types: TypeMapping<Type>;
  readonly driver: DriverAccess<Type>;
  readonly jdbc: JdbcAccess<Type>;
}

export interface SqlColumn<Type = unknown> {
  readonly name: string;
  readonly type: Type;
}

export interface TableColumn<Type = unknown> extends SqlColumn<Type> {
  /** It gets a value if an insert leaves it out. */
  readonly hasDefault: boolean;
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

/** From the server's text to columns. A value that would not be exact is a `Fault`. */
export interface TypeReader<Type = unknown> {
  /** `wanted` settles only what the server's type leaves open. */
  decoder(type: Type, wanted?: Target): ColumnDecoder;
  /** How to read a column that has no encoder: as which type, and with what added to its shape. */
  untyped(type: Type): { readonly type: Type; readonly mark: (shape: Shape) => Shape };
}

/** And back. */
export interface TypeMapping<Type = unknown> extends TypeReader<Type> {
  encoder(source: Target, column: Column, type: Type): (slot: number) => string | null;
  /** Why `source` cannot be stored in such a column, if it cannot. */
  mismatch(source: Target, type: Type): string | undefined;
}

export interface ColumnDecoder {
  readonly type: DataType;
  readonly builder: Builder;
  decode(slot: number, text: string | null): void;
}

export interface TableWrite {
  readonly table: ExternalTable<SqlConnector>;
  readonly core: EncoderCore<unknown>;
  readonly ifExists: IfExists;
  readonly upsert: UpsertPlan | undefined;
  /** The positions of the fields whose null stands for absence, and so for the column's default. */
  readonly optional: readonly number[];
  readonly signal: AbortSignal;
}

export interface DriverAccess<Type = unknown> {
  describe(table: ExternalTable): Promise<SqlColumn<Type>[]>;
  /** The marker of a query's parameter. Positions count from 1. */
  parameter(position: number): string;
  fetch(url: string, sql: string, params: string[], signal: AbortSignal): AsyncIterable<TextRows>;
  /** All of the values or none, or else it throws an `UnknownOutcome`. */
  write(write: TableWrite, values: AsyncIterable<unknown>): Promise<void>;
  /** Gives a task a connection of its own. The signal cuts it. */
  withClient(
    url: string,
    signal: AbortSignal,
    task: (client: DriverClient) => Promise<void>,
  ): Promise<void>;
}

type Values<T> = AsyncIterable<T> | Iterable<T>;

/** The functions of a database's entry point, on one connection. */
export interface DriverClient {
  rows(query: string): Promise<TextRows>;
  execute(statement: string): Promise<unknown>;
  hasTable(table: TableName): Promise<boolean>;
  createTable(
    table: TableName,
    encoder: Encoder<unknown>,
    options: CreateTableOptions<unknown>,
  ): Promise<void>;
  insert(table: TableName, values: Values<unknown>, encoder: Encoder<unknown>): Promise<void>;
  upsert(
    table: TableName,
    values: Values<unknown>,
    encoder: Encoder<unknown>,
    options: UpsertOptions<unknown>,
  ): Promise<void>;
}

type JdbcOptions = Readonly<Record<string, string>>;

export interface JdbcReader<Type = unknown> {
  /** The options of Spark's JDBC source. */
  connection(url: string): JdbcOptions;
  /** A text as SQL, since Spark's JDBC queries take no parameters. */
  literal(text: string): string;
  /** SQL that gives a column as the server's text. Spark's own conversions would round. */
  asText(column: string, type: Type): string;
  describe(session: JdbcSession, table: ExternalTable): Promise<SqlColumn<Type>[]>;
  /** For a server whose dialect only Spark knows. Column names, `asText` and filters are then Spark's SQL. */
  readonly bySpark?: {
    /** A column's name as the server most likely wants it. */
    quoteName(name: string): string;
    /** To try if no table has exactly this name. They are quoted. */
    otherSpellings(table: TableName): string[];
    options(columns: readonly SqlColumn<Type>[]): JdbcOptions;
  };
}

export interface JdbcAccess<Type = unknown> extends JdbcReader<Type> {
  /** As the driver's `write`, with rows that `load` adds to a staging table. */
  write(session: JdbcSession, write: TableWrite, load: StagedLoad<Type>): Promise<void>;
}

/** Each call has a connection of its own. */
export interface SqlSession {
  /** For a small result of texts and integers. */
  rows(statement: string): Promise<TextRows>;
  /** Sends statements together. */
  execute(statements: readonly string[], signal?: AbortSignal): Promise<void>;
}

/** What Spark can do on a database. */
export interface JdbcSession extends SqlSession {
  rows(statement: string, options?: JdbcOptions): Promise<TextRows>;
  /** The columns of a query, as Spark's JDBC source types them. */
  schemaOf(query: string): Promise<StructType>;
}

/** What Spark keeps of a driver's description, in the metadata of such a column. */
export interface JdbcMetadata {
  readonly jdbcClientType?: string;
  readonly isSigned?: boolean;
  readonly scale?: number;
}

/** Adds a write's rows to a staging table, as the texts that columns of these types take. */
export type StagedLoad<Type = unknown> = (table: string, types: readonly Type[]) => Promise<void>;
