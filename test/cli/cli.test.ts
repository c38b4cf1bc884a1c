import { readFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { expect, test } from 'vitest';
import { Project, ROOT } from '../support/project.js';
import { sparkFile } from '../support/spark.js';

const FOO = '/** @encoder */\nexport interface Foo {\n  a: bigint;\n  b?: string;\n}\n';
const project = new Project({
  'model.ts': FOO,
  'rows.arrows': sparkFile('arrow/spark-zero-rows.arrows'),
  'cut.arrows': sparkFile('arrow/spark-zero-rows.arrows').subarray(0, 50),
});

test('--version and --help', () => {
  const { version } = JSON.parse(readFileSync(`${ROOT}/package.json`, 'utf8'));
  expect(project.cli('--version')).toStrictEqual({ status: 0, stdout: `${version}\n`, stderr: '' });
  expect(project.cli('--help')).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/schema/),
  });
  expect(project.cli('generate', '-h').stdout).toContain('--check');
});

test.each([
  [[], 2, 'Usage: rowsmith'],
  [['genrate'], 2, 'did you mean generate?'],
  [['generate', '--chek'], 2, 'did you mean --check?'],
  [['generate', '-p'], 2, 'argument missing'],
  [['generate', '-p', 'nowhere'], 2, 'there is no nowhere'],
  [['generate', 'gone.ts'], 2, 'there is no gone.ts'],
  [['schema'], 2, 'name one type'],
  [['schema', 'model.ts'], 2, 'model.ts#Order'],
  [['schema', 'model.ts#Fooo'], 2, 'did you mean Foo?'],
  [['schema', 'model.ts#Foo', '--format', 'dll'], 2, 'did you mean ddl?'],
  [['schema', 'cut.arrows'], 1, 'cut short'],
])('%j exits with %i, and without a stack trace', (args, status, message) => {
  const result = project.pipe('', ...args);
  expect(result).toStrictEqual({ status, stdout: '', stderr: expect.stringContaining(message) });
  expect(result.stderr).not.toMatch(/^\s+at /m);
});

test.each([
  [['model.ts#Foo', '--format', 'ddl'], 'a BIGINT NOT NULL,b STRING\n'],
  [
    ['rows.arrows'],
    'root\n |-- id: long (nullable = false)\n |-- name: string (nullable = true)\n',
  ],
])('schema %j', (args, stdout) => {
  expect(project.cli('schema', ...args)).toStrictEqual({ status: 0, stdout, stderr: '' });
});

test('generate needs no tsconfig, and --check says what is out of date', () => {
  const bare = new Project({ 'src/model.ts': FOO, 'tsconfig.json': undefined }, tmpdir());
  expect(bare.cli('generate', '--check')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('src/model.encoders.ts is out of date'),
  });
  expect(bare.cli('generate')).toMatchObject({
    status: 0,
    stdout: 'wrote src/model.encoders.ts\n',
  });
  expect(bare.cli('generate', '--check').status).toBe(0);
});

test('a build error reads as a compiler error does, or as JSON', () => {
  const faulty = new Project({ 'model.ts': FOO.replace('bigint', 'any') });
  const { status, stderr } = faulty.cli('generate');
  expect(status).toBe(1);
  expect(stderr).toMatch(/^model\.ts:3:3 - error: Foo\.a is any.*\n {2}Declare its type/);
  expect(JSON.parse(faulty.cli('generate', '--json').stdout).problems).toMatchObject([
    { file: 'model.ts', line: 3, path: ['a'] },
  ]);
});
