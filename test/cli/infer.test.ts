import { expect, test } from 'vitest';
import { readRows } from 'rowsmith/files';
import { Project } from '../support/project.js';
import { sparkFile, sparkJson } from '../support/spark.js';

const ORDERS = 'Order ID,zip,price,day,note\n1,007,1.5,2024-01-02,\n2,120,N/A,2024-01-03,gift\n';

const project = new Project({ 'orders.csv': ORDERS, 'ragged.csv': 'a,b\n1,2\n3\n' });

test('infer prints an interface', () => {
  expect(project.cli('infer', 'orders.csv')).toStrictEqual({
    status: 0,
    stderr: '',
    stdout: `import type { Int, IsoDate } from 'rowsmith';

/** @encoder */
export interface Orders {
  /** @column "Order ID" */
  orderID: Int;
  zip: string;
  price: number | null;
  day: IsoDate;
  note: string | null;
}
`,
  });
});

test('rows that fit no type are listed after it', () => {
  expect(project.cli('infer', 'ragged.csv')).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('interface Ragged'),
    stderr: expect.stringContaining('ragged.csv:3: the row has 1 cell, not 2'),
  });
});

const csvWith = (...names) =>
  `${names.map((name) => `"${name.replaceAll('"', '""')}"`)}\n${names.map((_, at) => at)}\n`;

const SAMPLES = [
  ['punctuation.csv', csvWith('a b', '*/', '@json', 'say "x"', 'a\nb', '\\', '%', '1st', '`'), 1],
  ['lookalikes.csv', csvWith('id', 'ID', '_id', 'i d', ' id ', 'a-b', 'a_b', 'aB'), 1],
  ['reserved.csv', csvWith('__proto__', 'constructor', 'toString', 'class', 'new', '0', 'x'), 1],
  ['scripts.csv', csvWith('größe', '名前', '😀', 'e\u0301', '\u00e9', 'a\u2028b'), 1],
  ['unnamed.csv', ',a,b\n0,1,x\n1,2,y\n', 2],
  ['gaps.csv', 'a,,b,,c\n1,2,3,4,5\n', 1],
  ['repeated.csv', 'a,b,b,c\n1,2,3,4\n', 1],
  ['european.csv', 'n;day;unsure\n1.234,5;31.01.2024;03/04/2024\nNULL;;04/05/2024\n', 2],
  ['header.csv', 'a,b\n', 0],
  [
    'mixed.jsonl',
    '{"a":1,"m":1,"e":{},"l":[],"s":{"x y":[1,null]},"":1}\n{"m":"x","l":[[1],2],"A":"z"}\n',
    2,
  ],
  ['numbers.json', '[{"b":0.12345678901234567890123,"c":12345678901234567890123}]', 1],
  ['nested.parquet', sparkFile('parquet/nested.parquet'), rowCountOf('nested')],
  ['all-types.parquet', sparkFile('parquet/all-types.parquet'), rowCountOf('all-types')],
];

function rowCountOf(name) {
  return sparkJson(`parquet/${name}.expected.json`).rows.length;
}

test.each(SAMPLES)('what infer prints for %s compiles, and reads it', async (name, data, count) => {
  const own = new Project({ [name]: data });
  const { stdout, ...rest } = own.cli('infer', name, '--name', 'Sample');
  expect(rest).toStrictEqual({ status: 0, stderr: '' });
  own.write({ 'model.ts': stdout });
  const { SampleEncoder } = await own.encoders();
  expect(own.compile()).toBe('');
  expect(await readRows(own.path(name), SampleEncoder)).toHaveLength(count);
});

test.each([
  ['ddl', '`Order ID` INT,zip STRING,price DOUBLE,day DATE,note STRING\n'],
  ['postgres', expect.stringMatching(/^create table "orders" \(\s*"Order ID" integer,/i)],
  ['json-schema', expect.stringContaining('"Order ID"')],
])('schema --format %s infers too', (format, stdout) => {
  const result = project.cli('schema', 'orders.csv', '--format', format);
  expect(result).toStrictEqual({ status: 0, stdout, stderr: '' });
});

test('schema --json reads standard input', () => {
  const { fields } = JSON.parse(project.pipe('{"a":[1]}', 'schema', '-', '--json').stdout);
  expect(fields).toStrictEqual([
    {
      name: 'a',
      type: { type: 'array', elementType: 'integer', containsNull: true },
      nullable: true,
      metadata: {},
    },
  ]);
});
