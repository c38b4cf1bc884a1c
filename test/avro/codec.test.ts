import { describe, expect, test } from 'vitest';
import { FormatError, SchemaError, ValueError, rowEncoder } from 'rowsmith';
import { avroCodec, avroSchema } from 'rowsmith/avro';
import { bindAvro } from '#avro';
import { parseAvroSchema } from '#formats';
import { FooEncoder } from '../../fixtures/models/shop.encoders.js';
import { avscType, encoderFor, longs, record, shape, struct } from '../support/avro.js';
import { summary, thrown } from '../support/errors.js';

/** A codec between one field `x` of a shape, and one of an Avro type. */
const codecOf = (x, type) =>
  avroCodec(encoderFor(struct({ x })), { schema: record('R', { x: type }) });

const decimal = (precision, scale) => ({ type: 'bytes', logicalType: 'decimal', precision, scale });
const time = (logicalType) => ({ type: 'long', logicalType });
const MILLIS = { type: 'int', logicalType: 'time-millis' };
const UUID_TEXT = { type: 'string', logicalType: 'uuid' };
const fixed = (size, more) => ({ type: 'fixed', name: 'F', size, ...more });
const SUIT = { type: 'enum', name: 'Suit', symbols: ['hearts', 'clubs'] };
const UUID = '00112233-4455-6677-8899-aabbccddeeff';

const figure = shape.union('kind', {
  dot: struct({ kind: shape.tag('dot') }),
  ring: struct({ kind: shape.tag('ring'), r: shape.int }),
  big_box: struct({ kind: shape.tag('big_box'), w: shape.int }),
});
const FIGURES = [
  record('BigBox', { w: 'int' }, { namespace: 'art' }),
  'null',
  record('art.Ring', { kind: 'string', r: 'int' }),
  record('Dot', { size: { type: 'int', default: 9 } }),
];
const members = struct({
  member0: shape.optional(shape.string),
  member1: shape.optional(shape.int),
});

describe('avroSchema', () => {
  test('has enums, unions of records, defaults and aliases', () => {
    const encoder = encoderFor(
      struct({
        size: shape.field(shape.oneOf(['s', 'm']), { whenMissing: 'm', renamedFrom: ['was'] }),
        mood: shape.oneOf(['so-so', 'fine']),
        note: shape.optional(shape.string),
        price: shape.field(shape.nullable(shape.decimal(4, 2)), { whenMissing: '-0.01' }),
        figure: shape.nullable(figure),
      }),
    );
    const schema = avroSchema(encoder, { name: 'Item', namespace: 'shop' });
    expect(schema).toMatchObject({
      type: 'record',
      name: 'Item',
      namespace: 'shop',
      fields: [
        { type: { type: 'enum', symbols: ['s', 'm'] }, default: 'm', aliases: ['was'] },
        { type: 'string' },
        { type: ['null', 'string'], default: null },
        { type: [{ type: 'fixed', size: 2, precision: 4, scale: 2 }, 'null'], default: '\xff\xff' },
        { type: ['null', { name: 'Dot', fields: [] }, { name: 'Ring' }, { name: 'Big_box' }] },
      ],
    });
    // A missing column is an error for `T | null`, so a registry must not take it for optional.
    expect(schema.fields[4]).not.toHaveProperty('default');
  });

  test('has defaults that give what @whenMissing does', () => {
    const defaults = {
      at: [shape.isoInstant, '1969-12-31T23:59:59.000001Z'],
      day: [shape.isoDate, '2024-02-29'],
      id: [shape.bigint, '-5'],
      list: [shape.array(shape.nullable(shape.int)), [null]],
      map: [shape.record(shape.string, struct({ b: shape.binary })), { k: { b: '/wA=' } }],
      figure: [figure, { kind: 'dot' }],
    };
    const fields = Object.entries(defaults).map(([key, [of, whenMissing]]) => [
      key,
      shape.field(of, { whenMissing }),
    ]);
    const encoder = encoderFor(struct({ a: shape.int, ...Object.fromEntries(fields) }));
    const { schema, decode } = avroCodec(encoder);
    const older = avroCodec(encoderFor(struct({ a: shape.int })), { schema });
    expect(decode(older.encode({ a: 1 }))).toStrictEqual(encoder.parse({ a: 1 }));
    expect(Buffer.from(older.encode({ a: 1 }))).toStrictEqual(avscType(schema).toBuffer({ a: 1 }));
  });

  test('refuses each name that Avro cannot hold, and points to @column', () => {
    const error = thrown(SchemaError, () =>
      avroSchema(rowEncoder('`a b` INT, s STRUCT<`1`: INT>')),
    );
    expect(summary(error)).toStrictEqual(['unsupported_type a b', 'unsupported_type s.1']);
    expect(error.message).toContain('@column');
    for (const options of [{ name: 'a-b' }, { name: 'int' }, { namespace: 'a..b' }])
      expect(() => avroSchema(FooEncoder, options)).toThrow(TypeError);
  });
});

describe("someone else's schema", () => {
  // The shape, the Avro type, a value, and its bytes.
  test.each([
    [shape.oneOf(['clubs', 'hearts']), SUIT, 'clubs', longs(1)],
    [shape.string, SUIT, 'hearts', longs(0)],
    [shape.string, 'bytes', 'é', [4, 0xc3, 0xa9]],
    [shape.binary, fixed(2), Uint8Array.of(1, 2), [1, 2]],
    [
      shape.string,
      fixed(16, { logicalType: 'uuid' }),
      UUID,
      Buffer.from(UUID.replaceAll('-', ''), 'hex'),
    ],
    [shape.decimal(10, 2), decimal(10, 2), '-1.29', [4, 0xff, 0x7f]],
    [shape.decimal(10, 4), decimal(5, 2), '1.2800', [4, 0, 0x80]],
    [
      shape.decimal(4, 1),
      fixed(20, { ...decimal(4, 1), type: 'fixed' }),
      '-0.1',
      Array(20).fill(255),
    ],
    [shape.decimal(12, 2), 'int', '7.00', longs(7)],
    [shape.double, decimal(5, 2), 0.29, [2, 29]],
    [shape.double, 'long', 2 ** 60, longs(2n ** 60n)],
    [shape.double, 'float', 0.5, [0, 0, 0, 0x3f]],
    [shape.double, ['float', 'double'], 2, [2, 0, 0, 0, 0, 0, 0, 0, 0x40]],
    [shape.bigint, 'int', -(2n ** 31n), longs(-(2 ** 31))],
    [shape.safeInt, 'int', 5, longs(5)],
    [
      shape.nullable(shape.bigint),
      ['int', 'null', 'long'],
      2n ** 63n - 1n,
      longs(2, 2n ** 63n - 1n),
    ],
    [shape.date, time('timestamp-millis'), new Date(-1), longs(-1)],
    [shape.isoInstant, time('timestamp-nanos'), '1970-01-01T00:00:00.000001Z', longs(1000)],
    [shape.isoDateTime, time('local-timestamp-millis'), '1970-01-01T00:00:00.002000', longs(2)],
    [shape.date, { type: 'int', logicalType: 'date' }, new Date(86_400_000), longs(1)],
    [shape.int, MILLIS, 3, longs(3)],
    [shape.bigint, time('time-micros'), 3n, longs(3)],
    [shape.double, time('time-micros'), 3, longs(3)],
    [shape.string, UUID_TEXT, UUID.toUpperCase(), [72, ...Buffer.from(UUID.toUpperCase())]],
    [members, ['string', 'int', 'boolean'], { member1: 3 }, longs(1, 3)],
    [shape.binary, decimal(2, 3), Uint8Array.of(1), [2, 1]],
    [shape.nullable(shape.int), ['int', 'null'], null, longs(1)],
    [shape.nullable(shape.int), 'null', null, []],
    [shape.int, ['int'], 4, longs(0, 4)],
    [members, ['string', 'null', 'int'], { member1: 3 }, longs(2, 3)],
    [shape.nullable(members), ['string', 'null', 'int'], null, longs(1)],
    [figure, FIGURES, { kind: 'big_box', w: 2 }, longs(0, 2)],
    [figure, FIGURES, { kind: 'ring', r: 2 }, [4, 8, ...Buffer.from('ring'), 4]],
    [figure, FIGURES, { kind: 'dot' }, longs(3, 9)],
    [shape.nullable(figure), FIGURES, null, longs(1)],
  ])('is read and written exactly, case %#', (x, type, value, bytes) => {
    const { encode, decode } = codecOf(x, type);
    expect([...encode({ x: value })]).toStrictEqual([...bytes]);
    expect(decode(Uint8Array.from(bytes))).toStrictEqual({ x: value });
  });

  test("writes a decimal's default only if its bytes are such a decimal", () => {
    const encodeWith = (text) => {
      const fields = [{ name: 'price', type: decimal(4, 2), default: text }];
      const schema = record('R', { x: 'int' });
      schema.fields.push(...fields);
      return [...avroCodec(encoderFor(struct({ x: shape.int })), { schema }).encode({ x: 0 })];
    };
    expect(encodeWith('\x27\x0f')).toStrictEqual([0, 4, 0x27, 0x0f]);
    expect(encodeWith('\xd8\xf1')).toStrictEqual([0, 4, 0xd8, 0xf1]);
    for (const text of ['0.00', '', '\x27\x10', '\xd8\xf0'])
      expect(summary(thrown(SchemaError, () => encodeWith(text)))).toStrictEqual([
        'missing_column price',
      ]);
  });

  test('gives the narrower branch of a union as the wider', () => {
    expect(codecOf(shape.bigint, ['int', 'long']).decode(longs(0, -3))).toStrictEqual({ x: -3n });
    const { decode } = codecOf(shape.double, ['float', 'double']);
    expect(decode(Uint8Array.of(0, 0, 0, 0, 0x3f))).toStrictEqual({ x: 0.5 });
  });

  test.each([
    [shape.string, SUIT, 'spades', 'not_a_member x'],
    [shape.string, UUID_TEXT, 'order-7', 'invalid_value x'],
    [shape.binary, fixed(2), Uint8Array.of(1), 'invalid_value x'],
    [shape.string, fixed(16, { logicalType: 'uuid' }), UUID.toUpperCase(), 'invalid_value x'],
    [shape.decimal(10, 4), decimal(5, 2), '1.2850', 'inexact x'],
    [shape.decimal(10, 4), decimal(5, 2), '-1000', 'out_of_range x'],
    [shape.double, decimal(5, 2), 0.001, 'inexact x'],
    [shape.double, 'int', 1.5, 'inexact x'],
    [shape.double, 'int', NaN, 'out_of_range x'],
    [shape.double, 'float', 0.1, 'inexact x'],
    [shape.bigint, 'int', 2n ** 31n, 'out_of_range x'],
    [shape.int, { type: 'int', 'connect.type': 'int8' }, 128, 'out_of_range x'],
    [shape.isoInstant, time('timestamp-millis'), '1970-01-01T00:00:00.000001Z', 'inexact x'],
    [shape.date, time('timestamp-nanos'), new Date('2300-01-01'), 'out_of_range x'],
    [shape.date, { type: 'int', logicalType: 'date' }, new Date(1), 'inexact x'],
    [
      shape.array(shape.nullable(shape.int)),
      { type: 'array', items: 'int' },
      [1, null],
      'null_value x.1',
    ],
    [
      shape.record(shape.string, shape.double),
      { type: 'map', values: 'int' },
      { k: 0.5 },
      'inexact x.k',
    ],
    [shape.nullable(shape.int), 'null', 1, 'invalid_value x'],
    [members, ['string', 'int'], { member0: '', member1: 1 }, 'invalid_value x.member1'],
    [members, ['null', 'string', 'int'], {}, 'missing_value x'],
    [figure, FIGURES.slice(0, 3), { kind: 'dot' }, 'not_a_member x.kind'],
    [struct({ a: shape.optional(shape.int) }), record('S', {}), { a: 1 }, 'invalid_value x.a'],
  ])('refuses a value that it cannot hold, case %#', (x, type, value, issue) => {
    const error = thrown(ValueError, () => codecOf(x, type).encode({ x: value }));
    expect(summary(error)).toStrictEqual([issue]);
  });

  test.each([
    [shape.oneOf(['hearts']), SUIT, longs(1), 'not_a_member x'],
    [shape.isoInstant, time('timestamp-nanos'), longs(1), 'inexact x'],
    [shape.int, ['null', 'int'], longs(0), 'null_value x'],
    [members, ['string', 'int', 'boolean'], [4, 1], 'not_a_member x'],
    [
      struct({ a: shape.optional(shape.int) }),
      [record('Old', { a: 'int' }), record('New', {})],
      longs(0, 1),
      'not_a_member x',
    ],
    [shape.decimal(2, 0), decimal(2, 0), [2, 100], 'out_of_range x'],
    [figure, [...FIGURES, record('Star', { n: 'int' })], longs(4, 5), 'not_a_member x.kind'],
  ])('refuses a stored value that the type cannot hold, case %#', (x, type, bytes, issue) => {
    const error = thrown(ValueError, () => codecOf(x, type).decode(Uint8Array.from(bytes)));
    expect(summary(error)).toStrictEqual([issue]);
  });

  test.each([
    [shape.decimal(10, 2), decimal(10, 4), 'type_mismatch x'],
    [shape.int, 'long', 'type_mismatch x'],
    [shape.date, 'long', 'type_mismatch x'],
    [shape.int, time('time-micros'), 'type_mismatch x'],
    [shape.bigint, MILLIS, 'unsupported_type x'],
    [shape.safeInt, MILLIS, 'unsupported_type x'],
    [shape.decimal(20, 0), MILLIS, 'unsupported_type x'],
    [shape.nullable(shape.double), ['null', MILLIS], 'unsupported_type x'],
    [shape.bigint, time('timestamp-millis'), 'type_mismatch x'],
    [shape.string, ['string', 'int'], 'type_mismatch x'],
    [shape.string, decimal(39, 0), 'unsupported_type x'],
    [figure, FIGURES.slice(1), 'missing_column x.big_box'],
    [struct({ x: shape.int }), ['null', 'R'], 'unsupported_type x'],
  ])('is refused when the codec is made, case %#', (x, type, issue) => {
    expect(summary(thrown(SchemaError, () => codecOf(x, type)))).toStrictEqual([issue]);
  });

  test('that the type can only read gives a decoder, and encode says all that is amiss', () => {
    const schema = record('C', { CUSTOMER_ID: 'int', name: 'long', extra: 'int' });
    const encoder = encoderFor(
      struct({
        customerId: shape.int,
        name: shape.string,
        tier: shape.field(shape.string, { whenMissing: 'basic' }),
      }),
    );
    const { encode, decode } = avroCodec(encoder, { schema });
    const value = decode(longs(1, 2, 3));
    expect(value).toStrictEqual({ customerId: 1, name: '2', tier: 'basic' });
    for (let call = 0; call < 2; call++) {
      expect(summary(thrown(SchemaError, () => encode(value)))).toStrictEqual([
        'missing_column extra',
        'type_mismatch name',
        'missing_column tier',
      ]);
    }
  });

  test('is written with the defaults of the fields that the type lacks', () => {
    const inner = record('In', { a: { type: 'int', default: 1 }, b: ['string', 'null'] });
    const defaults = [
      ['boolean', true],
      ['long', -5],
      ['float', 0.5],
      ['bytes', '\0\xff'],
      [fixed(1), 'a'],
      [SUIT, 'clubs'],
      [
        { type: 'map', values: { type: 'array', items: 'double' } },
        { k: [1.5], l: [] },
      ],
      [inner, { b: 'é' }],
      [['null', 'In'], null],
    ].map(([type, value], at) => [`d${at}`, { type, default: value }]);
    const schema = record('R', { b: 'string', ...Object.fromEntries(defaults), a: 'int' });
    const value = { a: 7, b: 'x' };
    const bytes = Buffer.from(avroCodec(FooEncoder, { schema }).encode(value));
    expect(bytes).toStrictEqual(avscType(schema).toBuffer(value));
  });

  test('may be a primitive or a union, or refer to others', () => {
    expect(avroCodec(encoderFor(shape.string), { schema: 'string' }).decode(longs(0))).toBe('');
    const union = avroCodec(encoderFor(shape.nullable(figure)), { schema: FIGURES });
    expect([longs(1), longs(3, 0)].map(union.decode)).toStrictEqual([null, { kind: 'dot' }]);

    const references = [
      { ...SUIT, namespace: 'cards' },
      record('cards.Foo', { a: 'int', b: 'Suit' }),
    ];
    const { encode, decode } = bindAvro(FooEncoder, parseAvroSchema('cards.Foo', references));
    const bytes = encode({ a: 1, b: 'clubs' }, Uint8Array.of(9, 9));
    expect([...bytes]).toStrictEqual([9, 9, 2, 2]);
    expect(decode(bytes, 2)).toStrictEqual({ a: 1, b: 'clubs' });
  });

  test('has a recursive field of any depth skipped', () => {
    const list = record('Node', { next: ['null', 'Node'], n: 'int' });
    const { decode } = avroCodec(FooEncoder, {
      schema: record('R', { list, a: 'int', b: 'string' }),
    });
    const bytes = Buffer.concat([Buffer.alloc(100_000, 2), Buffer.alloc(100_002), longs(5, 0)]);
    expect(decode(bytes)).toStrictEqual({ a: 5, b: '' });
  });

  test('has a field skipped whose named types stand for an enormous tree', () => {
    let tree = record('T0', { n: 'null' });
    for (let at = 1; at < 80; at++) tree = record(`T${at}`, { l: tree, r: `T${at - 1}` });
    const { decode } = avroCodec(FooEncoder, {
      schema: record('R', { tree, a: 'int', b: 'string' }),
    });
    expect(decode(longs(5, 0))).toStrictEqual({ a: 5, b: '' });
  });

  test.each([
    [{ type: 'Nothing' }, 'no type named "Nothing"'],
    [record('R', { r: 'R' }), 'always holds itself'],
    [['int', 'int'], 'is there twice'],
    [[['int']], 'cannot be a branch'],
    [[SUIT, { type: 'array', items: SUIT }], 'defined twice'],
    [fixed(-1), 'size'],
    [{ type: 'array' }, 'expected a type'],
    [JSON.parse('{"type":"array","items":'.repeat(2000) + '"int"' + '}'.repeat(2000)), 'nested'],
  ])('that is not valid is refused, case %#', (schema, text) => {
    expect(thrown(SchemaError, () => avroCodec(FooEncoder, { schema })).message).toContain(text);
  });
});

describe('bytes', () => {
  const ints = { type: 'array', items: 'int' };
  const nulls = { type: 'array', items: 'null' };
  const anyInt = shape.nullable(shape.int);

  const BROKEN = [
    [anyInt, ['null', 'int'], longs(2), 'malformed x'],
    [anyInt, ['null', 'int'], longs(-1), 'malformed x'],
    [shape.string, SUIT, longs(2), 'malformed x'],
    [shape.boolean, 'boolean', [2], 'malformed x'],
    [shape.int, 'int', longs(2 ** 31), 'malformed x'],
    [shape.int, 'int', longs(1, 1), 'malformed'],
    [shape.bigint, 'long', [...Array(9).fill(255), 2], 'malformed x'],
    [shape.double, 'double', [0], 'truncated x'],
    [shape.string, 'string', longs(-1), 'malformed x'],
    [shape.string, 'string', longs(2n ** 62n), 'truncated x'],
    [shape.array(shape.int), ints, longs(2n ** 40n, 1), 'truncated x'],
    [shape.array(shape.int), ints, longs(-1, 99, 1, 0), 'truncated x'],
    [shape.array(anyInt), nulls, longs(2n ** 40n, 0), 'malformed x'],
    [shape.array(anyInt), nulls, longs(2 ** 19, 2 ** 19, 1, 0), 'malformed x.1048575'],
  ];

  test.each(BROKEN)(
    'that are broken are a FormatError, read or skipped, case %#',
    (x, type, bytes, issue) => {
      const skipping = encoderFor(struct({ other: shape.optional(shape.int) }));
      for (const { decode } of [
        codecOf(x, type),
        avroCodec(skipping, { schema: record('R', { x: type }) }),
      ])
        expect(summary(thrown(FormatError, () => decode(Uint8Array.from(bytes))))).toStrictEqual([
          issue,
        ]);
    },
  );

  test('that are not UTF-8 are a FormatError', () => {
    const error = thrown(FormatError, () =>
      codecOf(shape.string, 'string').decode(Uint8Array.of(2, 255)),
    );
    expect(summary(error)).toStrictEqual(['malformed x']);
  });

  test('of an array may come in blocks, with their sizes', () => {
    const { decode } = codecOf(shape.array(shape.int), ints);
    expect(decode(longs(-2, 2, 1, 2, 1, 3, 0))).toStrictEqual({ x: [1, 2, 3] });
  });

  test('that are decoded are not shared with the message', () => {
    const bytes = Buffer.from([2, 7]);
    const { x } = codecOf(shape.binary, 'bytes').decode(bytes);
    bytes.fill(0);
    expect(x).toStrictEqual(Uint8Array.of(7));
  });

  test('of strings of every length are those of avsc, and stay as they are', () => {
    const { encode, schema } = avroCodec(FooEncoder);
    const sizes = [0, 21, 22, 63, 64, 8191, 8192, 40_000, 5, 2 ** 20, 3];
    const values = sizes.flatMap((a) => ['x', '語'].map((unit) => ({ a, b: unit.repeat(a) })));
    const theirs = avscType(schema);
    for (const [at, bytes] of values.map(encode).entries())
      expect(theirs.toBuffer(values[at]).equals(bytes)).toBe(true);
  });
});
