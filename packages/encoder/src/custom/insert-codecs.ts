// For the columns of a query builder that takes more in an insert than a select gives back.
import type { IsoInstant } from '../brands.js';
import type { Codec } from './codec.js';

/** It reads back as a `Date`, unless that would drop microseconds. */
export const dateOrText: Codec<Date | string, IsoInstant> = {
  encode: (value) => (typeof value === 'string' ? value : value.toISOString()),
  decode: (text) => (text.endsWith('000Z') ? new Date(text) : text),
};

/** It reads back as text, as Postgres's driver gives it. */
export const integerOrText: Codec<bigint | number | string, bigint> = {
  encode(value) {
    const isWhole =
      typeof value === 'number'
        ? Number.isSafeInteger(value)
        : typeof value === 'bigint' || (typeof value === 'string' && /^-?\d+$/.test(value));
    if (isWhole) return BigInt(value);
    throw new RangeError(`${value} is no exact whole number`);
  },
  decode: (whole) => String(whole),
};

export const numberOrText: Codec<number | string, string> = {
  encode(value) {
    if (typeof value === 'string' || typeof value === 'number') return String(value);
    throw new TypeError('it is neither a number nor a string');
  },
  decode: (text) => text,
};
