import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { Linter } from 'eslint';
import tseslint from 'typescript-eslint';
import { expect, test } from 'vitest';
import rowsmith from 'rowsmith/eslint-plugin';
import { Project, run, tsconfig } from '../support/project.js';
import { ROOT, applied, lintText } from './lint.js';

const { recommended } = rowsmith.configs;

const page = readFileSync(join(ROOT, 'docs/lint.md'), 'utf8');
const [basic, withVue] = [...page.matchAll(/```js\n(.*?)```/gs)].map(([, code]) => code);
const FAULT = "import { some } from 'rowsmith/option';\nsome(JSON.parse('null'));\n";

/** The reports of the ESLint command, by file name. */
function reportsIn(project, eslint = 'eslint') {
  const bin = join(ROOT, 'node_modules', eslint, 'bin/eslint.js');
  const { status, stdout, stderr } = run(
    process.execPath,
    [bin, '--format=json', '.'],
    project.folder,
  );
  expect({ status, stderr }).toEqual({ status: 1, stderr: '' });
  const reported = JSON.parse(stdout).filter(({ messages }) => messages.length > 0);
  return Object.fromEntries(
    reported.map(({ filePath, messages }) => [basename(filePath), messages]),
  );
}

const ON_LINE_2 = [
  expect.objectContaining({ ruleId: 'rowsmith/no-some-null', line: 2, column: 1 }),
];

test.each(['eslint', 'eslint9'])('the documented config works with the %s command', (eslint) => {
  const project = new Project({
    'tsconfig.json': tsconfig({ jsx: 'preserve' }),
    'eslint.config.js': basic,
    'main.ts': FAULT,
    'module.mts': FAULT,
    'view.tsx': `${FAULT}export const view = (name: string) => <b>{name}</b>;\n`,
  });
  expect(reportsIn(project, eslint)).toEqual({
    'main.ts': ON_LINE_2,
    'module.mts': ON_LINE_2,
    'view.tsx': ON_LINE_2,
  });
});

test('the recipe for JavaScript and Vue reports in place, and its suggestions land there', () => {
  const vue = (imported, call) => `<template><b>é</b></template>
<script lang="ts">
import { ${imported} } from 'fp-ts/lib/Option.js';
</script>
<style>b { color: red }</style>
<script setup lang="ts">
const parsed = JSON.parse('null');
const shown = ${call}(parsed);
console.log(shown._tag);
</script>
`;
  const project = new Project({
    'tsconfig.json': tsconfig(
      { allowJs: true, lib: ['es2022', 'dom'] },
      { include: ['src/**/*', 'src/**/*.vue'] },
    ),
    'eslint.config.js': withVue,
    'src/plain.js': FAULT,
    'src/typed.ts': FAULT,
    'src/View.vue': vue('some', 'some'),
  });
  const { 'View.vue': inVue, ...others } = reportsIn(project);
  expect(others).toEqual({ 'plain.js': ON_LINE_2, 'typed.ts': ON_LINE_2 });
  expect(inVue).toMatchObject([
    { line: 8, column: 15, endColumn: 27, message: expect.stringContaining('on line 7') },
  ]);
  expect(applied(vue('some', 'some'), inVue[0].suggestions[0])).toBe(
    vue('fromNullable', 'fromNullable'),
  );
});

test.each([
  ["ESLint's own parser", {}],
  ["typescript-eslint's parser", { languageOptions: { parser: tseslint.parser } }],
])('with %s and no types, one report says how to turn them on', (_, config) => {
  const messages = new Linter().verify('', [recommended, config], 'main.tsx');
  expect(messages.map(({ message }) => message)).toEqual([
    expect.stringMatching(/need type information.*projectService: true/s),
  ]);
});

test("the plugin has the package's version, which ESLint's cache goes by", () => {
  const { version } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  expect(rowsmith.meta).toEqual({ name: 'rowsmith', version });
});

test('the recommended config leaves JavaScript alone', () => {
  expect(new Linter().verify('some(null);', [recommended], 'main.js')).toEqual([]);
});

test('without strictNullChecks, one report says so', () => {
  const messages = lintText('', { compilerOptions: { strict: false } });
  expect(messages.map(({ messageId }) => messageId)).toEqual(['notStrict']);
});

test('an unknown option is refused', () => {
  const rules = { 'rowsmith/no-some-null': ['error', { boundaries: ['load'] }] };
  expect(() => lintText('', { rules })).toThrow('boundaries');
});
