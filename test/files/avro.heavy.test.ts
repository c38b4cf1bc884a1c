import { readFileSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { isDeepStrictEqual } from 'node:util';
import { crc32, deflateRawSync } from 'node:zlib';
import avsc from 'avsc';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { FormatError, RowsmithError, SchemaError, ValueError } from 'rowsmith';
import { formatSchema, rowEncoder } from 'rowsmith';
import { avroCodec } from 'rowsmith/avro';
import { readRows, readSchema, writeRows } from 'rowsmith/files';
import { FooEncoder } from '../../fixtures/models/shop.encoders.js';
import { avscType, avscValue, encoderFor, longs, plain } from '../support/avro.js';
import { randomAvroTypes, record, shape, struct } from '../support/avro.js';
import { rejected, summary } from '../support/errors.js';
import { bytesOfRows, folderWith, inPieces } from '../support/files.js';
import { SEED } from '../support/seed.js';

const SYNC = Buffer.from('0123456789abcdef');
const sized = (content) =>
  Buffer.concat([longs(Buffer.from(content).length), Buffer.from(content)]);

/** A container file whose blocks are each a count and its bytes. */
function fileOf(schema, blocks, metadata = {}) {
  const entries = Object.entries({ 'avro.schema': JSON.stringify(schema), ...metadata });
  const header = [
    Buffer.from('Obj\x01'),
    longs(entries.length),
    ...entries.flat().map(sized),
    longs(0),
  ];
  const body = blocks.flatMap(([count, bytes]) => [longs(count), sized(bytes), SYNC]);
  return Buffer.concat([...header, SYNC, ...body]);
}

const FOO = record('Foo', { a: 'int', b: 'string' });

test('files of random types are read by avsc, and its own are read back', async () => {
  for (const [at, { encoder, values }] of randomAvroTypes(60, SEED).entries()) {
    const rows = fc.sample(values, { seed: SEED, numRuns: 20 });
    const [compression, codec] = at % 2 ? ['none', 'null'] : ['deflate', 'deflate'];
    const ours = Buffer.from(await bytesOfRows(rows, encoder, { format: 'avro', compression }));
    let schema;
    const decoder = new avsc.streams.BlockDecoder({ parseHook: (one) => avscType((schema = one)) });
    const read = await decoder.end(ours).toArray();
    const data = rows.map((row) => avscValue(schema, encoder.toRow(row)));
    expect(isDeepStrictEqual(plain(read), plain(data))).toBe(true);

    const blocks = new avsc.streams.BlockEncoder(avscType(schema), {
      codec,
      blockSize: 300,
      writeHeader: false,
      syncMarker: SYNC,
    });
    for (const datum of data) blocks.write(datum);
    // avsc's own header would lack the logical types that it was not set up for.
    const theirs = Buffer.concat([
      fileOf(schema, [], { 'avro.codec': codec }),
      await buffer(blocks.end()),
    ]);
    for (const file of [ours, theirs, inPieces(theirs, 50)])
      expect(isDeepStrictEqual(await readRows(file, encoder), rows)).toBe(true);
    expect(formatSchema(await readSchema(ours), 'ddl')).toBe(formatSchema(encoder.schema, 'ddl'));
  }
});

test.each(['none', 'snappy', 'deflate', 'zstd'])(
  'many blocks of %s come back',
  async (compression) => {
    const rows = Array.from({ length: 20_000 }, (_, a) => ({
      a,
      b: 'é'.repeat(a === 9 ? 5e6 : a % 90),
    }));
    const bytes = await bytesOfRows(rows, FooEncoder, { format: 'avro', compression });
    expect(isDeepStrictEqual(await readRows(bytes, FooEncoder), rows)).toBe(true);
  },
);

test("a foreign file has Spark's types, and gives what its messages do", async () => {
  const schema = record('R', {
    wide: ['int', 'long'],
    real: ['null', 'float', 'double'],
    either: ['string', 'null', { type: 'array', items: 'boolean' }],
    id: { type: 'fixed', name: 'Id', size: 16, logicalType: 'uuid' },
    price: { type: 'bytes', logicalType: 'decimal', precision: 20, scale: 1 },
    at: { type: 'long', logicalType: 'timestamp-millis' },
    nothing: 'null',
  });
  const messages = [
    [longs(0, 1, 1), [0, 0, 0, 0x3f], longs(0, 0), SYNC, [2, 0xff], longs(-1)],
    [longs(1, 2n ** 60n, 2), Array(8).fill(0), longs(2, 1), [1, 0], SYNC, [4, 1, 0], longs(5)],
    [longs(0, 0, 0, 1), SYNC, [2, 0], longs(0)],
  ].map((parts) => Buffer.concat(parts.map((part) => Buffer.from(part))));
  const file = fileOf(schema, [
    [1, messages[0]],
    [0, []],
    [2, Buffer.concat(messages.slice(1))],
  ]);
  const found = await readSchema(file);
  expect(formatSchema(found, 'ddl').replaceAll(' NOT NULL', '')).toBe(
    formatSchema(
      rowEncoder(
        'wide BIGINT, real DOUBLE, either STRUCT<member0: STRING, member1: ARRAY<BOOLEAN>>,' +
          'id STRING, price DECIMAL(20,1), at TIMESTAMP, nothing VOID',
      ).schema,
      'ddl',
    ),
  );
  const encoder = rowEncoder(found);
  const rows = await readRows(file, encoder);
  expect(rows).toStrictEqual(messages.map(avroCodec(encoder, { schema }).decode));
  expect(rows[0]).toStrictEqual({
    wide: 1n,
    real: 0.5,
    either: { member0: '', member1: null },
    id: '30313233-3435-3637-3839-616263646566',
    price: '-0.1',
    at: '1969-12-31T23:59:59.999000Z',
    nothing: null,
  });
});

test('a union of records is read as the variants that have their names', async () => {
  const variants = shape.union('kind', {
    dot: struct({ kind: shape.tag('dot') }),
    ring: struct({ kind: shape.tag('ring'), r: shape.int }),
  });
  const schema = [
    record('art.Ring', { r: 'int' }),
    record('Dot', { n: 'int' }),
    record('Star', {}),
  ];
  const file = fileOf(schema, [[3, longs(1, 9, 2, 0, 4)]]);
  const rows = await readRows(file, encoderFor(variants), {
    mode: 'dropmalformed',
    onWarning() {},
  });
  expect(rows).toStrictEqual([{ kind: 'dot' }, { kind: 'ring', r: 4 }]);
});

test('a row is refused if its union has a branch that no member reads', async () => {
  const schema = record('R', { refs: { type: 'array', items: ['null', 'int', 'long', 'string'] } });
  const file = fileOf(schema, [
    [1, longs(2, 1, 7, 0, 0)],
    [2, longs(3, 0, 1, 8, 2, 9, 0, 0)],
  ]);
  const encoder = rowEncoder('refs ARRAY<STRUCT<member0: INT>>');
  const error = await rejected(ValueError, readRows(file, encoder));
  expect(error.message).toContain("refs: the type has no field for the union's branch long");
  const rows = await readRows(file, encoder, { mode: 'dropmalformed', onWarning() {} });
  expect(rows).toStrictEqual([{ refs: [{ member0: 7 }, null] }, { refs: [] }]);
  const lenient = rowEncoder('refs ARRAY<STRUCT<member0: INT>>, _corrupt_record STRING');
  expect((await readRows(file, lenient, { mode: 'permissive', onWarning() {} }))[1]).toStrictEqual({
    refs: [null, { member0: 8 }, null],
    _corrupt_record: expect.stringContaining('add member1'),
  });
});

test('no type reads times of day in both units', async () => {
  const [millis, micros] = [
    { type: 'int', logicalType: 'time-millis' },
    { type: 'long', logicalType: 'time-micros' },
  ].map((at) => fileOf(record('R', { at }), [[1, longs(5)]]));
  expect(await readRows(millis, rowEncoder('at INT'))).toStrictEqual([{ at: 5 }]);
  expect(await readRows(micros, rowEncoder('at BIGINT'))).toStrictEqual([{ at: 5n }]);
  for (const type of ['INT', 'BIGINT', 'DOUBLE'])
    await rejected(SchemaError, readRows([millis, micros], rowEncoder(`at ${type}`)));
});

test('a schema that does not fit fails before any block is looked at', async () => {
  const file = fileOf(record('R', { a: 'long', c: 'string' }), [[-1, []]]);
  const error = await rejected(SchemaError, readRows(file, FooEncoder));
  expect(summary(error)).toStrictEqual(['type_mismatch a', 'missing_column b']);
});

test('a table of 10,000 columns comes back, from a file and from a message in another order', async () => {
  const names = Array.from({ length: 10_000 }, (_, at) => `c${at}`);
  const encoderOf = (all) => rowEncoder(all.map((name) => `${name} INT`).join());
  const encoder = encoderOf(names);
  const row = Object.fromEntries(names.map((name, at) => [name, at]));
  const file = await bytesOfRows([row], encoder, { format: 'avro' });
  expect(await readRows(file, encoder)).toStrictEqual([row]);
  const reversed = avroCodec(encoderOf(names.toReversed()));
  const { encode, decode } = avroCodec(encoder, { schema: reversed.schema });
  expect([reversed.decode(encode(row)), decode(reversed.encode(row))]).toStrictEqual([row, row]);
});

test('metadata may be bytes, as the sync marker that early writers put there is', async () => {
  const file = fileOf(FOO, [[1, longs(1, 0)]], { 'avro.sync': Buffer.of(0xff, 0xfe) });
  expect(await readRows(file, FooEncoder)).toStrictEqual([{ a: 1, b: '' }]);
});

test('a recursive column is skipped', async () => {
  const schema = record('R', { a: 'int', next: ['null', 'R'], b: 'string' });
  expect(await readRows(fileOf(schema, [[1, longs(1, 1, 2, 0, 0, 0)]]), FooEncoder)).toStrictEqual([
    { a: 1, b: '' },
  ]);
});

test("dates in Spark's legacy calendar keep their year, month and day", async () => {
  const schema = record('R', { day: { type: 'int', logicalType: 'date' } });
  const file = fileOf(schema, [[1, longs(-141_428)]], { 'org.apache.spark.version': '2.4.8' });
  expect(await readRows(file, rowEncoder('day DATE'))).toStrictEqual([{ day: '1582-10-04' }]);
});

test('an append keeps a union, and refuses an old row that an enum no longer has', async () => {
  const typeWith = (...sizes) =>
    encoderFor(
      struct({
        size: shape.oneOf(sizes),
        pet: shape.union('kind', {
          cat: struct({ kind: shape.tag('cat'), lives: shape.tinyInt }),
          fish: struct({ kind: shape.tag('fish') }),
        }),
      }),
    );
  const rows = [
    { size: 's', pet: { kind: 'cat', lives: 9 } },
    { size: 'm', pet: { kind: 'fish' } },
  ];
  const path = folderWith()('a.avro');
  for (const row of rows) await writeRows(path, [row], typeWith('m', 's'), { ifExists: 'append' });
  const before = readFileSync(path);
  await rejected(ValueError, writeRows(path, [rows[1]], typeWith('m'), { ifExists: 'append' }));
  expect(readFileSync(path)).toStrictEqual(before);
  expect(await readRows(path, typeWith('m', 's'))).toStrictEqual(rows);
});

test('an append refuses to drop a logical type that the type cannot keep', async () => {
  const times = { type: 'array', items: ['null', { type: 'int', logicalType: 'time-millis' }] };
  const before = fileOf(record('Shift', { starts: times }), [[1, longs(1, 1, 500, 0)]]);
  const [path, type] = [
    folderWith({ 'a.avro': before })('a.avro'),
    rowEncoder('starts ARRAY<INT>'),
  ];
  const appending = writeRows(path, [{ starts: [] }], type, { ifExists: 'append' });
  expect((await rejected(FormatError, appending)).message).toContain('time-millis of starts');
  expect(readFileSync(path)).toStrictEqual(before);
});

test('gzip is no codec, and goes around a file only if its name says so', async () => {
  const [folder, rows, options] = [folderWith(), [{ a: 1, b: 'x' }], { compression: 'gzip' }];
  const error = await rejected(TypeError, writeRows(folder('a.avro'), rows, FooEncoder, options));
  expect(error.message).toBe('Avro has no codec gzip; there are snappy, none, deflate, zstd');
  await writeRows(folder('a.avro.gz'), rows, FooEncoder, options);
  expect(await readRows(folder('a.avro.gz'), FooEncoder)).toStrictEqual(rows);
});

test('rows that take no bytes come back, however many were written', async () => {
  const path = folderWith()('t');
  const encoder = rowEncoder('a INT');
  const rows = Array(2 ** 20 + 9000).fill({ a: 1 });
  await writeRows(path, rows, encoder, { format: 'avro', partitionBy: ['a'] });
  expect((await readRows(path, encoder)).length).toBe(rows.length);
});

describe('bad input', () => {
  const row = longs(1, 0);
  const good = fileOf(FOO, [[1, row]]);
  const packed = (codec, bytes) => fileOf(FOO, [[1, bytes]], { 'avro.codec': codec });
  const snappy = (checksum) => [
    2,
    4,
    ...row,
    ...Buffer.from(Uint32Array.of(checksum).buffer).reverse(),
  ];
  const withC = (c, bytes) =>
    fileOf(record('R', { a: 'int', b: 'string', c }), [[1, Buffer.concat([row, bytes])]]);
  /** A frame without its size, of blocks that each repeat a zero 128 Ki times. */
  const zeros = (count) => [
    0x28,
    0xb5,
    0x2f,
    0xfd,
    0,
    0x58,
    ...Array(count).fill([2, 0, 16, 0]).flat(),
    1,
    0,
    0,
  ];

  test('is made as a good file is', async () => {
    // Python's Avro leaves some of zlib's checksum after the last block.
    const deflated = [...deflateRawSync(row), 1, 2, 3];
    for (const file of [good, packed('snappy', snappy(crc32(row))), packed('deflate', deflated)])
      expect(await readRows(file, FooEncoder)).toStrictEqual([{ a: 1, b: '' }]);
  });

  test.each([
    ['a cut header', good.subarray(0, 20), 'ends in its header'],
    ['a cut block', good.subarray(0, -1), 'ends within a block'],
    ['a wrong sync marker', Buffer.concat([good.subarray(0, -1), longs(0)]), 'sync marker'],
    ['bytes after the last block', Buffer.concat([good, longs(0)]), 'ends within a block'],
    ['bytes after the last row', fileOf(FOO, [[1, longs(1, 0, 0)]]), '1 more bytes follow'],
    ['bytes in a block of no rows', fileOf(FOO, [[0, row]]), '2 more bytes follow'],
    ['a negative count', fileOf(FOO, [[-1, row]]), 'claims -1 rows'],
    ['more rows than bytes', fileOf(FOO, [[2n ** 40n, row]]), 'has only 2 bytes'],
    ['a huge block', Buffer.concat([good, longs(1, 2n ** 40n)]), 'over 1 GiB'],
    ['a large block that is not there', Buffer.concat([good, longs(1, 2 ** 30)]), 'ends within'],
    [
      'a bad union index',
      withC(['null', 'int'], longs(2)),
      'c: the union has 2 branches, and the index is 2, in row 0',
    ],
    ['more items than bytes', withC({ type: 'array', items: 'int' }, longs(2n ** 40n)), 'has only'],
    [
      'countless nulls',
      withC({ type: 'array', items: 'null' }, longs(2n ** 40n, 0)),
      'take no bytes',
    ],
    ['a wrong checksum', packed('snappy', snappy(1)), 'checksum'],
    ['Snappy that claims much', packed('snappy', [255, 255, 255, 127, 0, 0, 0, 0]), 'corrupt'],
    ['cut deflate', packed('deflate', deflateRawSync(row).subarray(0, -2)), 'deflate is corrupt'],
    ['a Zstandard bomb', packed('zstandard', zeros(3000)), 'holds over'],
    ['another codec', packed('bzip2', row), 'its codec is "bzip2"'],
    ['a schema that is not JSON', fileOf(FOO, [], { 'avro.schema': '{' }), 'schema is not valid'],
    ['a schema that is not Avro', fileOf({ type: 'x' }, []), 'schema is not valid'],
    ['a single message', row, 'avroCodec'],
  ])('%s is a FormatError', async (_, file, text) => {
    const error = await rejected(FormatError, readRows(file, FooEncoder, { format: 'avro' }));
    expect(error.message).toContain(text);
  });

  test('countless rows that take no bytes are a FormatError, also over many blocks', async () => {
    const encoder = rowEncoder('a INT');
    for (const blocks of [[[2n ** 40n, []]], Array(9).fill([2 ** 18, []])]) {
      const reading = readRows(fileOf(record('R', { a: 'null' }), blocks), encoder);
      expect((await rejected(FormatError, reading)).message).toContain('take no bytes');
    }
  });

  test("any changed byte gives rows or one of rowsmith's errors", async () => {
    let refusals = 0;
    for (const [at, { encoder, values }] of randomAvroTypes(24, SEED).entries()) {
      const compression = ['none', 'snappy', 'deflate', 'zstd'][at % 4];
      const rows = fc.sample(values, { seed: SEED, numRuns: 10 });
      const bytes = await bytesOfRows(rows, encoder, { format: 'avro', compression });
      for (const [place, byte] of fc.sample(fc.tuple(fc.nat(), fc.nat(255)), {
        seed: SEED + at,
        numRuns: 25,
      })) {
        const changed = Uint8Array.from(bytes);
        changed[place % bytes.length] = byte;
        await readRows(changed, encoder, { format: 'avro' }).catch((error) => {
          if (!(error instanceof RowsmithError)) throw error;
          refusals++;
        });
      }
    }
    expect(refusals).toBeGreaterThan(100);
  });
});
