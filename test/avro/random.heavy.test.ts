import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FormatError, ValueError } from 'rowsmith';
import { avroCodec } from 'rowsmith/avro';
import { avscType, avscValue, plain, randomAvroTypes } from '../support/avro.js';
import { SEED } from '../support/seed.js';

const types = randomAvroTypes(Number(process.env.TYPES ?? 120), SEED);

// vitest's own equality takes a field named `constructor` for the object's class.
function expectSame(actual, expected) {
  if (!isDeepStrictEqual(actual, expected)) expect.fail(actual, expected, 'they differ');
}

test('messages of random types are those of avsc, byte for byte and both ways', () => {
  for (const { encoder, values } of types) {
    const { schema, encode, decode } = avroCodec(encoder);
    const theirs = avscType(schema);
    const property = fc.property(values, (value) => {
      const datum = avscValue(schema, encoder.toRow(value));
      const [bytes, theirBytes] = [Buffer.from(encode(value)), theirs.toBuffer(datum)];
      expectSame(bytes, theirBytes);
      expectSame(plain(theirs.fromBuffer(bytes)), plain(datum));
      expectSame(decode(theirBytes), value);
    });
    fc.assert(property, { seed: SEED, numRuns: 15 });
  }
});

/** The same schema with each record's fields in reverse, among others that have defaults. */
function shuffled(schema) {
  if (Array.isArray(schema)) return schema.map(shuffled);
  if (schema.logicalType === 'map') {
    const fields = schema.items.fields.map((one) => ({ ...one, type: shuffled(one.type) }));
    return { ...schema, items: { ...schema.items, fields } };
  }
  if (schema.type === 'array') return { ...schema, items: shuffled(schema.items) };
  if (schema.type === 'map') return { ...schema, values: shuffled(schema.values) };
  if (schema.type !== 'record') return schema;
  const fields = schema.fields.map((field) => ({ ...field, type: shuffled(field.type) }));
  const isTuple = fields.length === 0 || fields[0].name === '_1';
  if (isTuple) return { ...schema, fields };
  const extra = (name) => ({ name, type: { type: 'array', items: 'string' }, default: [name] });
  if (fields.length % 2 === 1) fields.reverse();
  return { ...schema, fields: [extra('first'), ...fields, extra('last')] };
}

test('a schema with more fields, in another order, is written as avsc writes it', () => {
  for (const { encoder, values } of types) {
    const own = avroCodec(encoder);
    const { schema, encode, decode } = avroCodec(encoder, { schema: shuffled(own.schema) });
    const theirs = avscType(schema);
    const property = fc.property(values, (value) => {
      const datum = avscValue(own.schema, encoder.toRow(value));
      // avsc writes a field's default where the value has none.
      expectSame(Buffer.from(encode(value)), theirs.toBuffer(datum));
      expectSame(decode(encode(value)), value);
    });
    fc.assert(property, { seed: SEED, numRuns: 5 });
  }
});

test('a message with a byte changed gives a value, a ValueError or a FormatError', () => {
  let refusals = 0;
  for (const { encoder, values } of types) {
    const { encode, decode } = avroCodec(encoder);
    const property = fc.property(values, fc.nat(), fc.nat(255), (value, at, byte) => {
      const bytes = encode(value).slice();
      bytes[at % bytes.length] = byte;
      try {
        encoder.toRow(decode(bytes));
      } catch (error) {
        if (!(error instanceof FormatError || error instanceof ValueError)) throw error;
        refusals++;
      }
    });
    fc.assert(property, { seed: SEED, numRuns: 15 });
  }
  expect(refusals).toBeGreaterThan(types.length);
});
