// Each brand has its own optional key. Optional, so that a plain literal is accepted; its own, so
// that one brand is assignable to another. The encoder checks the value.

/** A whole number from -128 to 127, stored as TINYINT. */
export type TinyInt = number & { readonly '~rowsmith.tinyInt'?: true };

/** A whole number from -32,768 to 32,767, stored as SMALLINT. */
export type SmallInt = number & { readonly '~rowsmith.smallInt'?: true };

/** A whole number from -2^31 to 2^31 - 1, stored as INT. */
export type Int = number & { readonly '~rowsmith.int'?: true };

/** A whole number that `Number.isSafeInteger` accepts, stored as BIGINT. */
export type SafeInt = number & { readonly '~rowsmith.safeInt'?: true };

/** A number stored as FLOAT: it becomes the nearest 32-bit float. */
export type Float = number & { readonly '~rowsmith.float'?: true };

/** Text such as `'19.90'`, with up to `P` digits of which `S` follow the point. */
export type Decimal<P extends number, S extends number> = string & {
  readonly '~rowsmith.decimal'?: readonly [P, S];
};

/** `'2024-02-29'`, stored as DATE. */
export type IsoDate = string & { readonly '~rowsmith.isoDate'?: true };

/** `'2024-02-29T12:34:56.789012'`, a time in no zone, stored as TIMESTAMP_NTZ. */
export type IsoDateTime = string & { readonly '~rowsmith.isoDateTime'?: true };

/** `'2024-02-29T12:34:56.789012Z'`, stored as TIMESTAMP. Unlike `Date`, it keeps microseconds. */
export type IsoInstant = string & { readonly '~rowsmith.isoInstant'?: true };
