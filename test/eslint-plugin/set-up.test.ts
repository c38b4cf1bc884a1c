import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Linter } from 'eslint';
import tseslint from 'typescript-eslint';
import { expect, test } from 'vitest';
import rowsmith from 'rowsmith/eslint-plugin';
import { Project, run } from '../support/project.js';
import { ROOT, lintText } from './lint.js';

const { recommended } = rowsmith.configs;

test.each(['eslint', 'eslint9'])('the documented config works with the %s command', (eslint) => {
  const page = readFileSync(join(ROOT, 'docs/lint.md'), 'utf8');
  const project = new Project({
    'eslint.config.js': /```js\n(.*?)```/s.exec(page)[1],
    'main.ts': "import { some } from 'rowsmith/option';\nsome(JSON.parse('null'));\n",
  });
  const bin = join(ROOT, 'node_modules', eslint, 'bin/eslint.js');
  const { status, stdout } = run(process.execPath, [bin, '.'], project.folder);
  expect(stdout).toMatch(/2:1 .* rowsmith\/no-some-null/);
  expect(status).toBe(1);
});

test.each([
  ["ESLint's own parser", {}],
  ["typescript-eslint's parser", { languageOptions: { parser: tseslint.parser } }],
])('with %s and no types, the error says how to turn them on', (_, config) => {
  const lint = () => new Linter().verify('', [recommended, config], 'main.ts');
  expect(lint).toThrow(/needs type information.*projectService: true/s);
});

test('the recommended config leaves JavaScript alone', () => {
  expect(new Linter().verify('some(null);', [recommended], 'main.js')).toEqual([]);
});

test('without strictNullChecks, each rule says so', () => {
  const messages = lintText('', { compilerOptions: { strict: false } });
  expect(messages.map(({ messageId }) => messageId)).toEqual(['notStrict', 'notStrict']);
});

test('an unknown option is refused', () => {
  const rules = { 'rowsmith/no-some-null': ['error', { boundaries: ['load'] }] };
  expect(() => lintText('', { rules })).toThrow('boundaries');
});
