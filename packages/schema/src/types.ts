/** Spark's data types. Each `kind` is the name that Spark's JSON form uses. */
export type DataType = AtomicType | ArrayType | MapType | StructType | UnsupportedType;

export type AtomicType = SimpleType | DecimalType | CharType;

/** The types without parameters, and what DDL calls each. */
export const DDL_NAMES = {
  void: 'VOID',
  boolean: 'BOOLEAN',
  byte: 'TINYINT',
  short: 'SMALLINT',
  integer: 'INT',
  long: 'BIGINT',
  float: 'FLOAT',
  double: 'DOUBLE',
  string: 'STRING',
  binary: 'BINARY',
  date: 'DATE',
  timestamp: 'TIMESTAMP',
  timestamp_ntz: 'TIMESTAMP_NTZ',
} as const;

export type SimpleKind = keyof typeof DDL_NAMES;

export const SIMPLE_KINDS = Object.keys(DDL_NAMES) as readonly SimpleKind[];

export interface SimpleType {
  readonly kind: SimpleKind;
  /** In a file's schema: a UUID's STRING is stored as BINARY, and a bool8's BOOLEAN as TINYINT. */
  readonly storedAs?: SimpleType;
}

export interface DecimalType {
  readonly kind: 'decimal';
  readonly precision: number;
  readonly scale: number;
}

/** Read and written as STRING, as in a Spark DataFrame: the length is not enforced. */
export interface CharType {
  readonly kind: 'char' | 'varchar';
  readonly length: number;
}

export interface ArrayType {
  readonly kind: 'array';
  readonly elementType: DataType;
  readonly containsNull: boolean;
}

export interface MapType {
  readonly kind: 'map';
  readonly keyType: DataType;
  readonly valueType: DataType;
  readonly valueContainsNull: boolean;
}

export interface StructType {
  readonly kind: 'struct';
  readonly fields: readonly StructField[];
}

export interface StructField {
  readonly name: string;
  readonly type: DataType;
  readonly nullable: boolean;
  /** Spark keeps a column's COMMENT here, under `comment`. */
  readonly metadata: Readonly<Record<string, unknown>>;
}

/** A column that rowsmith cannot read, such as an interval. It is an error only when asked for. */
export interface UnsupportedType {
  readonly kind: 'unsupported';
  readonly name: string;
}

// Marks that inference leaves in a field's metadata.
/** A STRING whose values are JSON of no one type. */
export const HOLDS_JSON = 'rowsmith.json';
/** A column that some parts of a folder lack. */
export const IN_SOME_PARTS = 'rowsmith.partial';
/** A STRING only for want of any value to tell its type by. */
export const HAS_NO_VALUES = 'rowsmith.empty';

/** How many arrays, maps and structs may enclose a value, not counting the row itself. */
export const MAX_DEPTH = 100;

export const TOO_DEEP = `nested more than ${MAX_DEPTH} levels deep`;

export const MAX_PRECISION = 38;

/** Why there is no such DECIMAL, or `undefined` if there is one. */
export function decimalProblem(precision: number, scale: number): string | undefined {
  if (!Number.isInteger(precision) || precision < 1 || precision > MAX_PRECISION) {
    return `a decimal's precision must be from 1 to ${MAX_PRECISION}, not ${precision}`;
  }
  if (!Number.isInteger(scale) || scale < 0 || scale > precision) {
    return `a decimal's scale must be from 0 to its precision, ${precision}, not ${scale}`;
  }
  return undefined;
}

const NOT_ATOMIC: Record<Exclude<DataType, AtomicType>['kind'], true> = {
  array: true,
  map: true,
  struct: true,
  unsupported: true,
};

export function isAtomic(type: DataType): type is AtomicType {
  return !(type.kind in NOT_ATOMIC);
}

export function isText(type: DataType): boolean {
  return type.kind === 'string' || type.kind === 'char' || type.kind === 'varchar';
}

export function nullableField(name: string, type: DataType): StructField {
  return { name, type, nullable: true, metadata: {} };
}
