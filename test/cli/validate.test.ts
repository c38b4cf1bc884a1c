import { expect, test } from 'vitest';
import { Project, model } from '../support/project.js';

const INT = 'a whole number from -2147483648 to 2147483647';

const project = new Project({
  'model.ts': model(`export interface Order { qty: Int; day: IsoDate; size: 'S' | 'M' }`),
  'good.csv': 'qty,day,size\n1,2024-01-02,S\n',
  'bad.csv': 'qty,day,size\n1,2024-01-02,S\n\nmany,2024-01-02,XL\n2,2024-01-02\n',
  'repeats.csv': `qty,day,size\n${'x,2024-01-02,S\n'.repeat(1200)}1,2024-01-02,M\n`,
  'columns.csv': 'qnty,day\n',
  'unsure.csv': 'qty,day,size\n1,03/04/2024,S\n',
  'good.ddl': 'qty SMALLINT, day DATE, size STRING, more INT',
});

const validate = (...args) => project.cli('validate', ...args, '--type', 'model.ts#Order');

test('data that fits gets its counts', () => {
  expect(validate('good.csv')).toStrictEqual({
    status: 0,
    stdout: '1 row read: 1 fit Order, 0 do not.\n',
    stderr: '',
  });
});

test('a problem has its line, its column, its value and what was expected', () => {
  const { status, stdout } = validate('bad.csv');
  expect(status).toBe(1);
  expect(stdout.trimEnd().split('\n')).toStrictEqual([
    `bad.csv:4: qty: expected ${INT}, got "many"`,
    'bad.csv:4: size: expected one of "M", "S", got "XL"',
    'bad.csv:5: the row has 2 cells, not 3',
    '3 rows read: 1 fit Order, 2 do not.',
  ]);
});

test('repeats are grouped', () => {
  expect(validate('repeats.csv').stdout.trimEnd().split('\n')).toStrictEqual([
    ...[2, 3, 4, 5, 6].map((line) => `repeats.csv:${line}: qty: expected ${INT}, got "x"`),
    '  and 1,195 more like these',
    '1,201 rows read: 1 fit Order, 1,200 do not.',
  ]);
});

test('--json has the same groups and counts', () => {
  const { status, stdout } = validate('repeats.csv', '--json');
  const report = JSON.parse(stdout);
  expect(status).toBe(1);
  expect(report).toMatchObject({
    fits: false,
    rows: 1201,
    malformedRows: 1200,
    problems: [{ column: 'qty', code: 'invalid_value', count: 1200 }],
  });
  expect(report.problems[0].examples[0]).toMatchObject({ file: 'repeats.csv', line: 2, row: 0 });
});

test('a header that does not fit lists every column', () => {
  const { status, stdout } = validate('columns.csv', '--json');
  expect(status).toBe(1);
  expect(JSON.parse(stdout).error).toMatchObject({
    name: 'SchemaError',
    issues: [{ path: ['qty'], message: expect.stringContaining('qnty') }, { path: ['size'] }],
  });
});

test('a value with two readings names the flag that settles it', () => {
  expect(validate('unsure.csv')).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('--date-format'),
  });
  expect(validate('unsure.csv', '--date-format', 'dd/MM/yyyy').status).toBe(0);
});

test('a schema file is bound', () => {
  expect(validate('good.ddl')).toMatchObject({ status: 0, stdout: 'The schema fits Order.\n' });
  expect(validate('good.ddl', '--unused', 'error')).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('more: no field reads this column'),
  });
});

test('- is standard input, and is called that', () => {
  const args = ['validate', '-', '--type', 'model.ts#Order'];
  expect(project.pipe('{"qty":1.5,"day":"2024-01-02","size":"S"}', ...args).stdout).toBe(
    `stdin:1: qty: expected ${INT}, got "1.5"\n1 row read: 0 fit Order, 1 do not.\n`,
  );
});

test('no code of the user is run, and nothing is generated', () => {
  const traps = new Project({
    'model.ts': `import { codec } from 'rowsmith';
      export class Tag { constructor(readonly text: string) { throw new Error('constructed'); } }
      /** @encoder */
      export const tag = codec<Tag, string>({ encode: (t) => t.text, decode: (s) => new Tag(s) });
      export class Post { constructor(readonly id: bigint, readonly tag: Tag) { throw 0; } }
      throw new Error('loaded');`,
    'posts.csv': 'id,tag\n1,news\n',
  });
  expect(traps.cli('validate', 'posts.csv', '--type', 'model.ts#Post')).toStrictEqual({
    status: 0,
    stdout: '1 row read: 1 fit Post, 0 do not.\n',
    stderr: '',
  });
  expect(traps.read('model.encoders.ts')).toBeUndefined();
});

test.each([
  [['good.csv'], 'name one file and a type'],
  [['gone.csv', '--type', 'model.ts#Order'], 'there is no gone.csv'],
  [['good.csv', '--type', 'model.ts#Order', '--from', 'xml'], 'xml'],
])('%j is wrong usage', (args, message) => {
  expect(project.cli('validate', ...args)).toStrictEqual({
    status: 2,
    stdout: '',
    stderr: expect.stringContaining(message),
  });
});
