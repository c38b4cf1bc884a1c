import { expect, test } from 'vitest';
import { rowGroupsIn } from '../support/files.js';
import { Project, model } from '../support/project.js';

const CSV = 'id,zip,price,day\n9007199254740993,007,1.5,2024-01-02\n2,"",,\n';
const JSON_LINES =
  '{"id":9007199254740993,"zip":"007","price":1.5,"day":"2024-01-02"}\n' +
  '{"id":2,"zip":"","price":null,"day":null}\n';

const project = new Project({
  'model.ts': model('export interface Item { qty: Int; price: Decimal<5, 2> }'),
  'a.csv': CSV,
  'items.csv': 'Price;Qty\n1,5;2\n2;many\n',
  'formulas.csv': 'name,n\n=1+1,-1\n@home,2\n',
  'ragged.csv': 'a,b\n1,2\n3\n',
});

test('- is JSON Lines on standard output, or standard input', () => {
  const printed = { status: 0, stdout: JSON_LINES, stderr: '' };
  expect(project.cli('convert', 'a.csv', '-')).toStrictEqual(printed);
  expect(project.pipe(CSV, 'convert', '-', '-')).toStrictEqual(printed);
  expect(project.pipe(JSON_LINES, 'convert', '-', '-', '--to', 'csv').stdout).toBe(CSV);
});

test('Parquet takes a codec and a row group size', () => {
  project.cli('convert', 'a.csv', 'z.parquet', '--compression', 'zstd', '--row-group-size', '1');
  expect(rowGroupsIn(project.path('z.parquet'))).toStrictEqual(['1 ZSTD', '1 ZSTD']);
  expect(project.cli('convert', 'z.parquet', '-').stdout).toBe(JSON_LINES);
});

test('an error in standard input names no temporary file', () => {
  expect(project.pipe('a\n"x', 'convert', '-', '-')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^rowsmith: stdin: /),
  });
});

test.each(['b.parquet', 'b.arrow', 'b.json', 'b.tsv.gz'])('%s keeps every value', (name) => {
  expect(project.cli('convert', 'a.csv', name).stdout).toBe(`wrote 2 rows to ${name}\n`);
  expect(project.cli('convert', name, '-').stdout).toBe(JSON_LINES);
});

test('--partition-by writes a folder that reads back', () => {
  project.cli('convert', 'a.csv', 'days', '--to', 'parquet', '--partition-by', 'day');
  expect(project.cli('convert', 'days', '-').stdout).toBe(JSON_LINES);
});

test('a row that does not fit the type stops it, and leaves no output', () => {
  expect(project.cli('convert', 'items.csv', 'c.csv', '-t', 'model.ts#Item')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/items\.csv[^]*qty: expected a whole number.*"many"/),
  });
  expect(project.read('c.csv')).toBeUndefined();
});

test('dropped rows are listed and counted', () => {
  const flags = ['-t', 'model.ts#Item', '--mode', 'dropmalformed', '--json'];
  const { status, stdout, stderr } = project.cli('convert', 'items.csv', 'd.csv', ...flags);
  expect(status).toBe(0);
  expect(JSON.parse(stdout)).toStrictEqual({ rows: 1, formulas: 0, malformedRows: 1 });
  expect(stderr).toMatch(/^items\.csv:3: qty: .*\nwarning: 1 malformed row dropped\n$/);
  expect(project.read('d.csv')).toBe('qty,price\n2,1.50\n');
});

test('permissive adds a column for the text of malformed rows', () => {
  expect(project.cli('convert', 'ragged.csv', '-', '--mode', 'permissive').stdout).toBe(
    '{"a":1,"b":2,"_corrupt_record":null}\n{"a":3,"b":null,"_corrupt_record":"3"}\n',
  );
});

test('a repeated name in a header gets a number', () => {
  expect(project.pipe('a,b,b\n1,2,3\n', 'convert', '-', '-')).toMatchObject({
    status: 0,
    stdout: '{"a":1,"b":2,"b_2":3}\n',
  });
});

test('formulas get a warning, unless --spreadsheet defuses them', () => {
  expect(project.cli('convert', 'formulas.csv', 'e.csv')).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/^warning: .*2 cells.*--spreadsheet/),
  });
  expect(project.read('e.csv')).toBe(project.read('formulas.csv'));
  expect(project.cli('convert', 'formulas.csv', 'f.csv', '--spreadsheet').stderr).toBe('');
  expect(project.read('f.csv')).toBe("\ufeffname,n\r\n'=1+1,-1\r\n'@home,2\r\n");
});

test('a file that exists stays, unless --if-exists says otherwise', () => {
  project.write({ 'g.jsonl': JSON_LINES });
  expect(project.cli('convert', 'a.csv', 'g.jsonl')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('--if-exists'),
  });
  project.cli('convert', 'a.csv', 'g.jsonl', '--if-exists', 'append');
  expect(project.read('g.jsonl')).toBe(JSON_LINES.repeat(2));
});

test.each([
  [['a.csv'], 'name an input and an output'],
  [['gone.csv', '-'], 'there is no gone.csv'],
  [['a.csv', 'h.xyz'], '--to'],
  [['a.csv', 'zz://a/b.csv'], 'not one that starts with zz:'],
  [['a.csv', 'http://127.0.0.1:0/b.csv'], 'can only be read'],
  [['zz://a/b.csv', '-'], 'not one that starts with zz:'],
  [['a.csv', 'h.csv', '--compression', 'snappy'], 'only Parquet'],
  [['a.csv', 'h.csv', '--row-group-size', '5'], 'an option for Parquet'],
  [['a.csv', 'h.parquet', '--row-group-size', '0'], '--row-group-size'],
  [['a.csv', 'h.parquet', '--row-group-size', '1MB'], 'takes a whole number, not 1MB'],
  [['a.csv', '-', '--mode', 'lenient'], 'dropmalformed'],
  [['a.csv', '-', '--time-zone', 'Mars'], '--time-zone'],
  [['a.csv', '-', '--json'], 'need an output other than -'],
])('%j is wrong usage', (args, message) => {
  expect(project.cli('convert', ...args)).toStrictEqual({
    status: 2,
    stdout: '',
    stderr: expect.stringContaining(message),
  });
});

test("no error shows a URL's password or query, however long it is", () => {
  const url = 'http://me:secret@127.0.0.1:0';
  for (const [args, message] of [
    [['convert', `${url}/a.csv?key=${'secret'.repeat(800)}`, '-'], 'the request for'],
    [['schema', `${url}/model.ts`], 'a type must be in a local file'],
  ]) {
    const { stderr } = project.cli(...args);
    expect(stderr).toContain(message);
    expect(stderr).not.toContain('secret');
  }
});

test('a title that is skipped gets a warning', () => {
  expect(project.pipe('Sales\n\nid,n,\n1,2,x\n', 'convert', '-', '-')).toStrictEqual({
    status: 0,
    stdout: '{"id":1,"n":2,"_c2":"x"}\n',
    stderr: expect.stringMatching(/^warning: stdin: line 3 is taken for the header.*title\n$/),
  });
});

test('dirty input has flags', () => {
  const flags = ['--trim', '--null-value', '-', '--null-value=-999'];
  expect(project.pipe('a,b\n x , - \n-999,1\n', 'convert', '-', '-', ...flags).stdout).toBe(
    '{"a":"x","b":null}\n{"a":null,"b":1}\n',
  );
  const page = '{"data":{"items":[{"a":1}]}}';
  expect(project.pipe(page, 'convert', '-', '-', '--records', 'data.items').stdout).toBe(
    '{"a":1}\n',
  );
  expect(project.cli('convert', 'a.csv', '-', '--records', 'data')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('records is --records'),
  });
});
