import avsc from 'avsc';
import { expect, test } from 'vitest';
import { avroCodec, avroSchema } from 'rowsmith/avro';
import { Project } from '../support/project.js';

const record = (name, fields, more) => ({
  type: 'record',
  name,
  fields: Object.entries(fields).map(([key, type]) =>
    type.field ? { name: key, ...type.field } : { name: key, type },
  ),
  ...more,
});
const field = (type, more) => ({ field: { type, ...more } });
const logical = (type, logicalType, more) => ({ type, logicalType, ...more });
const STATUS = { type: 'enum', name: 'Status', symbols: ['NEW', 'PAID'] };

const ORDER = record('shop.Order', {
  id: field('long', { doc: 'Never reused.' }),
  status: field(STATUS, { default: 'NEW' }),
  total: logical('bytes', 'decimal', { precision: 9, scale: 2 }),
  placed_at: logical('long', 'timestamp-millis'),
  note: field(['null', 'string'], { default: null }),
  payment: [record('Card', { last4: 'string' }), record('Cash', {})],
});

/** Each has only types whose every value, as avsc draws it, has a TypeScript value. */
const SCHEMAS = {
  atoms: record('Atoms', {
    n: 'null',
    b: 'boolean',
    i: 'int',
    l: 'long',
    f: 'float',
    d: 'double',
    y: 'bytes',
    s: ['string', 'null'],
    x: { type: 'fixed', name: 'Md5', size: 16 },
    at: logical('long', 'timestamp-micros'),
    local: logical('long', 'local-timestamp-millis'),
    day: logical('int', 'date'),
    time: logical('int', 'time-millis'),
  }),
  unions: record('Unions', {
    mixed: [
      'null',
      'int',
      'string',
      { type: 'array', items: 'boolean' },
      record('Inner', { a: 'int' }),
    ],
    list: {
      type: 'array',
      items: ['null', record('A', { type: 'int', kind: 'int' }), record('B', {})],
    },
    twins: [record('one.Twin', { a: 'int' }), record('two.Twin', { a: 'string' })],
    map: { type: 'map', values: ['A', 'Inner'] },
  }),
  names: record('Record', {
    constructor: record('Date', { toString: 'int' }),
    class: { type: 'enum', name: 'Int', symbols: ['a', 'A'] },
    a_b: 'int',
    aB: record('x.Date', { _: 'int' }),
    text: field('string', {
      doc: '*/ @json\n@ts-expect-error\u2028process.exit()',
      default: '*/ @json \'"',
    }),
  }),
  top: [record('Created', { id: 'int' }), record('Deleted', { id: 'int', why: STATUS })],
  list: { type: 'array', items: 'string' },
};

const project = new Project({
  'order.avsc': `\ufeff${JSON.stringify(ORDER, null, 2)}`,
  'broken.avsc': '{"type": "record",}',
  'tree.avsc': JSON.stringify(
    record('Tree', { n: 'int', children: { type: 'array', items: 'Tree' } }),
  ),
  'narrow.ts': 'export interface Narrow { id: boolean; total: number; absent: string }',
  ...Object.fromEntries(
    Object.entries(SCHEMAS).map(([name, one]) => [`${name}.avsc`, JSON.stringify(one)]),
  ),
});

async function inferred(name) {
  const { stdout, stderr } = project.cli('infer', `${name}.avsc`);
  expect(stderr).toBe('');
  project.write({ [`${name}.ts`]: stdout });
  project.generate({ files: [project.path(`${name}.ts`)] });
  return Object.values(await project.import(`${name}.encoders`))[0];
}

test('infer prints the types of an Avro schema', () => {
  expect(project.cli('infer', 'order.avsc').stdout).toBe(`import type { Decimal } from 'rowsmith';

/** @encoder */
export interface Order {
  // Never reused.
  id: bigint;
  /** @whenMissing "NEW" */
  status: Status;
  total: Decimal<9, 2>;
  placed_at: Date;
  /** @whenMissing null */
  note: string | null;
  payment: ({ type: 'Card' } & Card) | { type: 'Cash' };
}

export type Status = 'NEW' | 'PAID';

export interface Card {
  last4: string;
}
`);
});

test.each(Object.keys(SCHEMAS))(
  'the type of %s.avsc reads and writes its messages',
  async (name) => {
    const { encode, decode } = avroCodec(await inferred(name), { schema: SCHEMAS[name] });
    const type = avsc.Type.forSchema(SCHEMAS[name], { wrapUnions: true });
    for (let round = 0; round < 200; round++) {
      const bytes = type.toBuffer(type.random());
      expect(type.fromBuffer(Buffer.from(encode(decode(bytes))))).toEqual(type.fromBuffer(bytes));
    }
    expect(
      project.cli(
        'validate',
        `${name}.avsc`,
        '-t',
        `${name}.ts#${/@encoder \*\/\nexport \w+ (\w+)/.exec(project.read(`${name}.ts`))[1]}`,
        '--unused',
        'error',
      ).status,
    ).toBe(0);
  },
);

test('those types compile', () => {
  expect(project.compile()).toBe('');
});

test("a field's default is read where an older schema lacks the field", async () => {
  const encoder = await inferred('order');
  const older = { ...ORDER, fields: ORDER.fields.filter((one) => !('default' in one)) };
  const order = avroCodec(encoder, { schema: older }).decode(Uint8Array.of(2, 2, 5, 0, 2));
  const rest = { placed_at: new Date(0), payment: { type: 'Cash' } };
  expect(order).toStrictEqual({ id: 1n, status: 'NEW', total: '0.05', note: null, ...rest });
});

test("a field's alias is read where an older schema has that name", async () => {
  const note = field(['null', 'string'], { default: null, aliases: ['memo', '*/ x', 'id'] });
  project.write({ 'renamed.avsc': JSON.stringify(record('Renamed', { id: 'int', note })) });
  const encoder = await inferred('renamed');
  const read = (fields, ...bytes) =>
    avroCodec(encoder, { schema: record('Renamed', fields) }).decode(Uint8Array.from(bytes));
  expect(read({ id: 'int', memo: 'string' }, 2, 2, 65)).toStrictEqual({ id: 1, note: 'A' });
  expect(read({ id: 'int' }, 2)).toStrictEqual({ id: 1, note: null });
});

test('a schema file may have comments, as in Java', () => {
  const fields = '[{ "name": "a", "type": "int", "doc": "\\" //x /*y*/" }]';
  project.write({
    'noted.avsc': `/* "A\n licence */ { "type": "record", // it's "\n "name": "N", "fields": ${fields} }`,
  });
  expect(project.cli('infer', 'noted.avsc').stdout).toContain('// " //x /*y*/\n  a: Int;');
});

test('a recursive field is left out, and the type says so', () => {
  expect(project.cli('infer', 'tree.avsc').stdout).toMatch(/n: Int;\n {2}\/\/ Left out.*children/);
});

test('validate lists what does not fit', () => {
  const { status, stdout } = project.cli('validate', 'order.avsc', '-t', 'narrow.ts#Narrow');
  expect([status, stdout]).toStrictEqual([1, expect.stringMatching(/id: [^]*absent: missing/)]);
});

test("schema prints an Avro schema's columns, and a type's Avro schema", async () => {
  expect(project.cli('schema', 'order.avsc', '--format', 'ddl').stdout).toMatch(
    /^id BIGINT NOT NULL,status STRING NOT NULL,total DECIMAL\(9,2\) NOT NULL/,
  );
  const encoder = await inferred('order');
  const printed = project.cli('schema', 'order.ts#Order', '--format', 'avro').stdout;
  expect(JSON.parse(printed)).toStrictEqual(avroSchema(encoder));

  project.write({ 'own.avsc': printed, '2024 sales.csv': 'a\n1\n' });
  expect(avroSchema(await inferred('own'))).toStrictEqual(avroSchema(encoder));
  expect(JSON.parse(project.cli('schema', '2024 sales.csv', '--format', 'avro').stdout).name).toBe(
    '_2024_sales',
  );
});

test.each([
  ['broken.avsc', 1, 'broken.avsc is not JSON'],
  ['none.avsc', 2, 'must be a local file'],
])('%s is refused', (name, status, message) => {
  expect(project.cli('infer', name)).toMatchObject({
    status,
    stderr: expect.stringContaining(message),
  });
});
