import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { FormatError, RowsmithError, SchemaError, ValueError } from 'rowsmith';
import { parseSchema, rowEncoder } from 'rowsmith';
import { CustomerEncoder, FooEncoder } from '../../fixtures/models/shop.encoders.js';
import { summary, thrown } from '../support/errors.js';
import { Project, model } from '../support/project.js';
import { SEED } from '../support/seed.js';
import { cellOf, sparkJson } from '../support/spark.js';

const hexOf = (bytes) => Buffer.from(bytes).toString('hex');
const bytesOf = (ddl, row) => rowEncoder(ddl).toBytes(rowEncoder(ddl).fromRow(row));

const CASES = sparkJson('unsafe-rows.json').map(({ name, schema, row, hex }) => {
  const encoder = rowEncoder(parseSchema(JSON.stringify(schema)));
  return { name, encoder, hex, value: encoder.fromRow(cellOf(row, encoder.schema)) };
});

describe("Spark's own rows", () => {
  test('are all here', () => expect(CASES).toHaveLength(104));

  test.each(CASES)('$name', ({ encoder, hex, value }) => {
    expect(hexOf(encoder.toBytes(value))).toBe(hex);
    expect(encoder.fromBytes(Buffer.from(hex, 'hex'))).toStrictEqual(value);
  });

  test('are read from any alignment', () => {
    for (const { encoder, hex, value } of CASES) {
      expect(encoder.fromBytes(Buffer.from(`ff${hex}ff`, 'hex').subarray(1, -1))).toEqual(value);
    }
  });
});

describe('bytes that a caller holds', () => {
  test('never change, whatever is written or fails later', () => {
    const sizes = fc.oneof(fc.nat(40), fc.nat(3000), fc.nat(70_000));
    const steps = fc.array(fc.tuple(sizes, fc.boolean()), { maxLength: 60, size: 'max' });
    const encoder = rowEncoder('text STRING, n INT NOT NULL');
    const property = fc.property(steps, (all) => {
      const held = [];
      for (const [size, fails] of all) {
        const value = { text: 'é'.repeat(size), n: size };
        if (fails) thrown(ValueError, () => encoder.toBytes({ ...value, n: 0.5 }));
        else held.push([value, encoder.toBytes(value)]);
      }
      for (const [{ text, n }, bytes] of held) {
        const expected = Buffer.alloc(24 + Math.ceil(n / 4) * 8);
        expected.writeInt32LE(2 * n, 8);
        expected.writeInt32LE(24, 12);
        expected.writeInt32LE(n, 16);
        expected.write(text, 24);
        expect(expected.equals(bytes)).toBe(true);
      }
    });
    fc.assert(property, { seed: SEED, numRuns: 60 });
  });

  test('share nothing with the values that were read from them', () => {
    const encoder = rowEncoder('data BINARY');
    const bytes = encoder.toBytes({ data: Uint8Array.of(1, 2) });
    const value = encoder.fromBytes(bytes);
    bytes.fill(0);
    encoder.fromBytes(encoder.toBytes({ data: Uint8Array.of(9, 9) }));
    expect(value).toStrictEqual({ data: Uint8Array.of(1, 2) });
  });

  test('may be transferred without harm to later rows', () => {
    const bytes = FooEncoder.toBytes({ a: 1, b: 'x' });
    structuredClone(bytes, { transfer: [bytes.buffer] });
    expect(FooEncoder.fromBytes(FooEncoder.toBytes({ a: 2, b: 'y' }))).toEqual({ a: 2, b: 'y' });
  });
});

test('a codec may write and read other rows in the middle of one', async () => {
  const project = new Project({
    'model.ts': model(`
      import { codec, rowEncoder } from 'rowsmith';
      const inner = rowEncoder('words ARRAY<STRING>');
      export class Words { constructor(readonly all: unknown) {} }
      /** @encoder */
      export const words = codec<Words, Uint8Array>({
        encode: ({ all }) => inner.toBytes({ words: all }),
        decode: (bytes) => new Words(inner.fromBytes(bytes).words),
      });
      /** @encoder */
      export interface Page { title: string; body: Words[]; footer: string }`),
  });
  const { PageEncoder } = await project.encoders();
  const { Words } = await project.import('model');
  const page = { title: 'a', body: [new Words(['b', 'c']), new Words([])], footer: 'd' };
  expect(PageEncoder.fromBytes(PageEncoder.toBytes(page))).toStrictEqual(page);
});

describe('bytes of an earlier version of the type', () => {
  test('are read after fields were added, removed, reordered, renamed and widened', () => {
    const old = `gone MAP<STRING, INT>, home_address STRUCT<floor: INT, street: STRING>,
      name STRING, \`Customer ID\` TINYINT`;
    const bytes = bytesOf(old, [new Map([['k', 1]]), [3, 'Elm'], 'Ann', -7]);
    expect(CustomerEncoder.bind(old).fromBytes(bytes)).toStrictEqual({
      id: -7,
      fullName: 'Ann',
      tier: 'basic',
      labels: [],
      homeAddress: { street: 'Elm' },
    });
  });

  test.each([
    ['TINYINT', 'BIGINT', -128, -128n],
    ['INT', 'DOUBLE', -5, -5],
    ['FLOAT', 'DOUBLE', 0.5, 0.5],
    ['INT', 'DECIMAL(30,2)', -5, '-5.00'],
    ['DECIMAL(10,2)', 'DECIMAL(30,4)', '-1.25', '-1.2500'],
    ['DECIMAL(20,2)', 'DECIMAL(38,3)', '-1.25', '-1.250'],
    ['DATE', 'TIMESTAMP_NTZ', '2024-02-29', '2024-02-29T00:00:00.000000'],
  ])('%s is widened to %s, alone and in arrays and maps', (from, to, before, after) => {
    const ddl = (type) => `v ${type}, list ARRAY<${type}>, map MAP<${type}, ${type}>`;
    const row = (cell) => [cell, [cell, null, cell], new Map([[cell, cell]])];
    const now = rowEncoder(ddl(to));
    const bytes = bytesOf(ddl(from), row(before));
    expect(now.bind(ddl(from)).fromBytes(bytes)).toStrictEqual(now.fromRow(row(after)));
  });

  test('are refused by their schema when a field was narrowed', () => {
    const error = thrown(SchemaError, () => FooEncoder.bind('a BIGINT, b STRING'));
    expect(summary(error)).toStrictEqual(['type_mismatch a']);
  });

  test('name each null that the type no longer takes', () => {
    const bytes = bytesOf('a INT, b STRING', [null, null]);
    const error = thrown(ValueError, () => FooEncoder.bind('a INT, b STRING').fromBytes(bytes));
    expect(summary(error)).toStrictEqual(['null_value a', 'null_value b']);
  });
});

describe('broken bytes', () => {
  const outcome = (encoder, bytes) => {
    try {
      return encoder.fromBytes(bytes);
    } catch (error) {
      if (!(error instanceof RowsmithError)) throw error;
      return error.message;
    }
  };

  test('are a FormatError wherever a row is cut, unless only padding went', () => {
    for (const { encoder, hex, value } of CASES) {
      const whole = Buffer.from(hex, 'hex');
      for (let length = 0; length < whole.length; length += length % 8 === 0 ? 1 : 7) {
        const cut = whole.subarray(0, length);
        const result = outcome(encoder, cut);
        if (typeof result === 'string') thrown(FormatError, () => encoder.fromBytes(cut));
        else expect(result).toStrictEqual(value);
      }
    }
  });

  test('give a value or a RowsmithError, which no byte outside the row decides', () => {
    const filler = rowEncoder('data BINARY');
    const afterReading = (byte, encoder, bytes) => {
      filler.fromBytes(filler.toBytes({ data: new Uint8Array(8000).fill(byte) }));
      return outcome(encoder, bytes);
    };
    const bytes = fc.oneof(fc.nat(255), fc.constantFrom(0, 8, 16, 0x7f, 0x80, 0xff));
    const edits = fc.array(fc.tuple(fc.nat(), bytes), { minLength: 1, maxLength: 4 });
    const cases = fc.constantFrom(...CASES.filter(({ hex }) => hex !== ''));
    const property = fc.property(cases, edits, ({ encoder, hex }, changes) => {
      const mutated = Buffer.from(hex, 'hex');
      for (const [at, byte] of changes) mutated[at % mutated.length] = byte;
      expect(afterReading(0x41, encoder, mutated)).toEqual(afterReading(0, encoder, mutated));
    });
    fc.assert(property, { seed: SEED, numRuns: 5000 });
  });

  test.each(['VOID', 'STRUCT<>', 'BOOLEAN'])('cannot claim a huge array of %s', (item) => {
    const bytes = Buffer.from(bytesOf(`v ARRAY<${item}>`, [[null]]));
    bytes.writeUInt32LE(2 ** 31 - 1, 16);
    const error = thrown(FormatError, () => rowEncoder(`v ARRAY<${item}>`).fromBytes(bytes));
    expect(summary(error)).toStrictEqual(['truncated v']);
  });

  test('cannot make a short row stand for a long value by pointing twice at one part', () => {
    const ddl = 'v ARRAY<STRING>';
    const bytes = Buffer.from(bytesOf(ddl, [['x'.repeat(80), '']]));
    bytes.copy(bytes, 40, 32, 40);
    expect(thrown(FormatError, () => rowEncoder(ddl).fromBytes(bytes)).message).toMatch(/overlap/);
  });

  test('name the string that is not UTF-8', () => {
    const bytes = FooEncoder.toBytes({ a: 1, b: 'x' }).fill(0xff, 24, 25);
    const error = thrown(FormatError, () => FooEncoder.fromBytes(bytes));
    expect(summary(error)).toStrictEqual(['malformed b']);
  });
});

test('a string of any length is read whole, wherever it is not ASCII and whatever pads it', () => {
  for (let length = 0; length <= 52; length++) {
    const ascii = String.fromCharCode(...Array.from({ length }, (_, at) => 0x41 + at));
    const accented = [...ascii].map((_, at) => `${ascii.slice(0, at)}é${ascii.slice(at + 1)}`);
    for (const b of [ascii, ...accented]) {
      const bytes = FooEncoder.toBytes({ a: 1, b });
      expect(FooEncoder.fromBytes(bytes).b).toBe(b);
      expect(FooEncoder.fromBytes(bytes.fill(0xff, 24 + Buffer.byteLength(b))).b).toBe(b);
    }
  }
});
