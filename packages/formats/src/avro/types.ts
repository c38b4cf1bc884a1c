/** An Avro schema, parsed. A named type is one object wherever it is used, so there may be cycles. */
export type AvroType = AvroAtom | AvroArray | AvroMap | AvroRecord | AvroUnion;

export type AvroAtom = AvroPrimitive | AvroFixed | AvroEnum;

export const PRIMITIVES = [
  'null',
  'boolean',
  'int',
  'long',
  'float',
  'double',
  'bytes',
  'string',
] as const;

/** A type's JSON object, with `logicalType`, `doc` and whatever else its author added. */
export type Attributes = Readonly<Record<string, unknown>>;

export interface AvroPrimitive {
  readonly kind: (typeof PRIMITIVES)[number];
  readonly attributes: Attributes;
}

interface Named {
  /** With its namespace. */
  readonly name: string;
  readonly attributes: Attributes;
}

export interface AvroFixed extends Named {
  readonly kind: 'fixed';
  readonly size: number;
}

export interface AvroEnum extends Named {
  readonly kind: 'enum';
  readonly symbols: readonly string[];
}

export interface AvroRecord extends Named {
  readonly kind: 'record';
  readonly fields: readonly AvroField[];
  /** Those that take bytes. Passing over only these keeps the work in proportion to the input. */
  readonly sizedFields: readonly AvroField[];
  /** No value has fewer bytes. */
  readonly leastSize: number;
}

export interface AvroField {
  readonly name: string;
  readonly type: AvroType;
  /** Its `default` is among these. */
  readonly attributes: Attributes;
}

export interface AvroArray {
  readonly kind: 'array';
  readonly items: AvroType;
  readonly attributes: Attributes;
}

export interface AvroMap {
  readonly kind: 'map';
  readonly values: AvroType;
}

export interface AvroUnion {
  readonly kind: 'union';
  readonly branches: readonly AvroType[];
}

/** Marks a record as a variant of a discriminated union. It holds a `VariantMark`. */
export const VARIANT_MARK = 'rowsmith.variant';

export interface VariantMark {
  /** The names of the tag's column and of the variant's, as other formats have them. */
  readonly tag: string;
  readonly column: string;
  readonly value: string | number | boolean;
}

/** Kafka Connect's attribute, which tells an `int8` or an `int16` from an `int`. */
export const CONNECT_TYPE = 'connect.type';

/** No value of the type has fewer bytes. Where this is 0, none has more either. */
export function leastSizeOf(type: AvroType): number {
  if (type.kind === 'record') return type.leastSize;
  if (type.kind === 'fixed') return type.size;
  if (type.kind === 'null') return 0;
  return type.kind === 'double' ? 8 : type.kind === 'float' ? 4 : 1;
}

/** A named type's full name, or else its kind. No two branches of a union share one. */
export function avroNameOf(type: AvroType): string {
  return 'name' in type ? type.name : type.kind;
}

export function withoutNamespace(name: string): string {
  return name.slice(name.lastIndexOf('.') + 1);
}

/** The fewest bytes that hold every decimal of this many digits. */
export function decimalSize(precision: number): number {
  return Math.ceil((precision * Math.log2(10) + 1) / 8);
}
