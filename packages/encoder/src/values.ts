/** One cell: a struct is an array in field order, and dates and decimals are strings. */
export type RowValue =
  | null
  | boolean
  | number
  | bigint
  | string
  | Uint8Array
  | readonly RowValue[]
  | ReadonlyMap<RowValue, RowValue>;

/** The cells of one row, in the order of the schema. */
export type Row = readonly RowValue[];

export type JsonValue = null | boolean | number | string | JsonValue[] | JsonObject;

export interface JsonObject {
  [key: string]: JsonValue;
}
