// What every RowFormat must do. A new format adds a line to FORMATS.
import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { coreOf, createEncoder, encoderOf } from '#encoder';
import { FormatError, ValueError, parseSchema, refine, rowEncoder } from 'rowsmith';
import { avroCodec, avroSchema } from 'rowsmith/avro';
import * as runtime from 'rowsmith/runtime';
import { CustomerEncoder, FooEncoder } from '../../fixtures/models/shop.encoders.js';
import { SAMPLES } from '../../fixtures/releases/58633de/values.js';
import { withAvroNames } from '../support/avro.js';
import { summary, thrown } from '../support/errors.js';
import { randomTypes, spoil } from '../support/random-types.js';
import { SEED } from '../support/seed.js';
import { sequentialFormat } from './sequential-format.js';

const { adapted, defineEncoder, flat, shape } = runtime;

const types = randomTypes(60, SEED);
const picks = fc.infiniteStream(fc.nat()).map((stream) => (limit) => stream.next().value % limit);

const coreIn = (format, encoder, schema?) =>
  coreOf(encoder).with(coreOf(encoder).refinement, format, schema);

/** Each gives an encoder whose `toBytes`, `fromBytes` and `bind` use the format. */
const FORMATS = {
  UnsafeRow: (encoder) => encoder,
  sequential: (encoder) => encoderOf(coreIn(sequentialFormat, encoder)),
  Avro(encoder) {
    const { name, shape, refinement } = coreOf(encoder);
    const named = encoderOf(coreOf(createEncoder(name, withAvroNames(shape))).with(refinement));
    const { encode, decode } = avroCodec(named);
    const bind = (ddl) => {
      const schema = avroSchema(createEncoder('T', withAvroNames(coreOf(rowEncoder(ddl)).shape)));
      return { fromBytes: avroCodec(encoder, { schema }).decode };
    };
    return { toBytes: encode, fromBytes: decode, toRow: named.toRow, bind };
  },
};

const KITS = Object.entries(runtime).flatMap(([name, kit]) =>
  name.startsWith('with') && name !== 'withField' ? [kit] : [],
);
const encoderFor = (root) => defineEncoder('T', root, ...KITS);
const struct = (fields) => shape.struct({ fields });

// vitest's own equality takes a field named `constructor` for the object's class.
function expectSame(actual, expected) {
  if (!isDeepStrictEqual(actual, expected)) expect.fail(actual, expected, 'they differ');
}

function issuesOf(action) {
  try {
    action();
    return undefined;
  } catch (error) {
    if (!(error instanceof ValueError)) throw error;
    return error.issues;
  }
}

describe.each(Object.entries(FORMATS))('%s', (_, using) => {
  const bytesOf = (ddl, row) => using(rowEncoder(ddl)).toBytes(rowEncoder(ddl).fromRow(row));

  const forRandomTypes = (numRuns, check) => {
    for (const [at, { shape, values }] of types.entries()) {
      const encoder = using(createEncoder(`T${at}`, shape));
      const property = fc.property(values, picks, (value, pick) => check(encoder, value, pick));
      fc.assert(property, { seed: SEED, numRuns });
    }
  };

  test('round-trips random types', () => {
    forRandomTypes(20, (encoder, value) =>
      expectSame(encoder.fromBytes(encoder.toBytes(value)), value),
    );
  });

  test('refuses bad values with the issues that toRow gives', () => {
    let refusals = 0;
    forRandomTypes(20, (encoder, good, pick) => {
      const value = spoil(good, pick);
      const issues = issuesOf(() => encoder.toBytes(value));
      expectSame(
        issues,
        issuesOf(() => encoder.toRow(value)),
      );
      if (issues) refusals++;
    });
    expect(refusals).toBeGreaterThan(types.length);
  });

  test('gives a FormatError for bytes that are cut short, unless only padding went', () => {
    let refusals = 0;
    forRandomTypes(10, (encoder, value, pick) => {
      const bytes = encoder.toBytes(value);
      if (bytes.length === 0) return;
      const length = pick(bytes.length);
      for (const cut of [length, length - (length % 8)]) {
        try {
          expectSame(encoder.fromBytes(bytes.subarray(0, cut)), value);
        } catch (error) {
          if (!(error instanceof FormatError)) throw error;
          refusals++;
        }
      }
    });
    expect(refusals).toBeGreaterThan(types.length);
  });

  test.each(Object.keys(SAMPLES))('round-trips %s, as a release generated it', (name) => {
    const [encoder, values] = [using(SAMPLES[name][0]), SAMPLES[name][1]];
    expect(values.map(encoder.toBytes).map(encoder.fromBytes)).toStrictEqual(values);
  });

  test("reads another schema's rows, whose fields are in another order, narrower, or unused", () => {
    const ddl = `gone MAP<STRING, ARRAY<INT>>, home_address STRUCT<floor: INT, street: STRING>,
      name STRING, \`Customer ID\` TINYINT, last DECIMAL(30,2)`;
    const bytes = bytesOf(ddl, [new Map([['k', [1, null]]]), [3, 'Elm'], 'Ann', -7, '1.50']);
    expect(using(CustomerEncoder).bind(ddl).fromBytes(bytes)).toStrictEqual({
      id: -7,
      fullName: 'Ann',
      tier: 'basic',
      labels: [],
      homeAddress: { street: 'Elm' },
    });
  });

  test('goes on after a stored value that does not fit, and names each one', () => {
    const ddl = 'list ARRAY<STRING>, map MAP<STRING, INT>, last INT';
    const letter = shape.oneOf(['a', 'b']);
    const encoder = encoderFor(
      struct({ list: shape.array(letter), map: shape.map(letter, shape.int), last: shape.int }),
    );
    const map = new Map(Object.entries({ x: 1, a: null, b: 2 }));
    const bytes = bytesOf(ddl, [['x', 'a', null], map, null]);
    const error = thrown(ValueError, () => using(encoder).bind(ddl).fromBytes(bytes));
    expect(summary(error)).toStrictEqual([
      'not_a_member list.0',
      'null_value list.2',
      'not_a_member map.0',
      'null_value map.a',
      'null_value last',
    ]);
  });

  test("reads a flat union, and refuses a value in another variant's column", () => {
    const variants = {
      a: struct({ kind: shape.tag('a'), n: shape.int, text: shape.string }),
      b: struct({ kind: shape.tag('b'), list: shape.array(shape.int), n: shape.int }),
    };
    const union = flat(shape.union('kind', variants));
    const list = using(encoderFor(shape.array(union)));
    const values = [
      { kind: 'b', list: [1, 2], n: 3 },
      { kind: 'a', n: 4, text: 'x' },
    ];
    expect(list.fromBytes(list.toBytes(values))).toStrictEqual(values);

    const ddl = 'kind STRING, n INT, text STRING, list ARRAY<INT>';
    const { fromBytes } = using(encoderFor(union)).bind(ddl);
    const error = thrown(ValueError, () => fromBytes(bytesOf(ddl, ['a', 1, 'x', [2]])));
    expect(summary(error)).toStrictEqual(['invalid_value list']);
  });

  test('round-trips typed arrays', () => {
    const encoder = using(encoderFor(adapted.typedArray('Float64Array')));
    for (const value of [Float64Array.of(1, -0), Float64Array.of(NaN, 2)])
      expect(encoder.fromBytes(encoder.toBytes(value))).toStrictEqual(value);
  });

  test('lets a codec write and read other rows in the middle of one', () => {
    const inner = using(FooEncoder);
    const codec = { encode: inner.toBytes, decode: inner.fromBytes };
    const foo = shape.codec('Foo', shape.binary, () => codec);
    const outer = using(encoderFor(struct({ first: shape.string, foo, last: shape.string })));
    const value = { first: 'a', foo: { a: 1, b: 'b' }, last: 'c' };
    expect(outer.fromBytes(outer.toBytes(value))).toStrictEqual(value);
  });

  test("makes refine's checks both ways", () => {
    const positive = using(refine(FooEncoder, ({ a }) => a > 0 || 'not positive'));
    const value = { a: -1, b: '' };
    const bytes = using(FooEncoder).toBytes(value);
    expect(thrown(ValueError, () => positive.toBytes(value)).message).toMatch('not positive');
    expect(thrown(ValueError, () => positive.fromBytes(bytes)).message).toMatch('not positive');
  });
});

test("a format is given the schema's own types, so it can store enums and unions of records", () => {
  const encoder = encoderFor(
    shape.union('kind', {
      dot: struct({ kind: shape.tag('dot') }),
      ring: struct({ kind: shape.tag('ring'), r: shape.tinyInt }),
      box: struct({ kind: shape.tag('box'), w: shape.tinyInt, h: shape.tinyInt }),
    }),
  );
  const schema = Object.assign(parseSchema(encoder.schema), { branches: [undefined, 1, 2] });
  Object.assign(schema.fields[0].type, { symbols: ['dot', 'ring', 'box'] });
  const { toBytes, fromBytes } = encoderOf(coreIn(sequentialFormat, encoder, schema));

  const values = [{ kind: 'dot' }, { kind: 'ring', r: 7 }, { kind: 'box', w: 8, h: 9 }];
  expect(values.map((value) => [...toBytes(value)])).toStrictEqual([[0], [1, 7], [2, 8, 9]]);
  expect(values.map(toBytes).map(fromBytes)).toStrictEqual(values);
});
