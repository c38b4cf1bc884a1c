// The two types, as the users of each validator would declare them.
import * as v from 'valibot';
import { z } from 'zod';

const DIGITS = /^-?\d+$/;

const zodFlat = z.object({
  id: z.int64(),
  name: z.string(),
  country: z.string(),
  age: z.int32(),
  score: z.number(),
  active: z.boolean(),
  note: z.string().nullable(),
  at: z.date(),
});

const zodNested = z.object({
  id: z.int32(),
  address: z.object({ street: z.string(), city: z.string(), zip: z.int32() }),
  tags: z.array(z.string()),
  items: z.array(z.object({ sku: z.string(), qty: z.int32(), price: z.number() })),
});

const int32 = v.pipe(v.number(), v.integer(), v.minValue(-(2 ** 31)), v.maxValue(2 ** 31 - 1));

const valibotFlat = v.object({
  id: v.bigint(),
  name: v.string(),
  country: v.string(),
  age: int32,
  score: v.number(),
  active: v.boolean(),
  note: v.nullable(v.string()),
  at: v.date(),
});

const valibotNested = v.object({
  id: int32,
  address: v.object({ street: v.string(), city: v.string(), zip: int32 }),
  tags: v.array(v.string()),
  items: v.array(v.object({ sku: v.string(), qty: int32, price: v.number() })),
});

export interface Schemas {
  readonly zod: z.ZodType;
  readonly valibot: v.GenericSchema;
}

export const OF_OBJECTS: Schemas = { zod: zodFlat, valibot: valibotFlat };

/** In JSON, a bigint and a date are strings. */
export const OF_JSON: Readonly<Record<'FLAT' | 'NESTED', Schemas>> = {
  FLAT: {
    zod: zodFlat.extend({
      id: z.string().regex(DIGITS).transform(BigInt),
      at: z.iso.datetime().transform((text) => new Date(text)),
    }),
    valibot: v.object({
      ...valibotFlat.entries,
      id: v.pipe(v.string(), v.regex(DIGITS), v.toBigint()),
      at: v.pipe(v.string(), v.isoTimestamp(), v.toDate()),
    }),
  },
  NESTED: { zod: zodNested, valibot: valibotNested },
};
