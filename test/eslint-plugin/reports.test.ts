import { join } from 'node:path';
import ts from 'typescript';
import { describe, expect, test } from 'vitest';
import rowsmith from 'rowsmith/eslint-plugin';
import { CASES, DEFAULTS, Sources, expectedLines, lintText, reportedLines } from './lint.js';

const PRELUDE = `import * as O from 'fp-ts/Option';
import { Just } from 'purify-ts';
import { java, loose, mystery, systemProperties, text, user, type Labels } from './support/model';
`;

function reportOf(code) {
  const messages = lintText(PRELUDE + code);
  expect(messages).toHaveLength(1);
  const [{ message, line, column, endLine, endColumn }] = messages;
  const lines = (PRELUDE + code).split('\n');
  expect(endLine).toBe(line);
  return { message, underlined: lines[line - 1].slice(column - 1, endColumn - 1) };
}

test.each([
  ['console.log(O.some(user.email));', 'O.some(user.email)'],
  ['[user.email].map(O.some);', 'O.some'],
  ['Just(user)\n  .map((u) => u.email)\n  .toList();', 'map((u) => u.email)'],
  ["const o: O.Option<1> = { _tag: 'Some', value: loose };", "{ _tag: 'Some', value: loose }"],
])('in %j, the step is underlined', (code, underlined) => {
  expect(reportOf(code).underlined).toBe(underlined);
});

test.each([
  ['O.some(user.email);', 'holds null: the value has type `string | null`.'],
  ['O.some(user.nick);', 'holds undefined: the value has type `string | undefined`.'],
  ['O.some(mystery);', 'holds null or undefined: the value is `unknown`, and unchecked.'],
])('%s names the empty value and the type', (code, ending) => {
  expect(reportOf(code).message).toBe(`This can make a Some that ${ending}`);
});

describe('the boundary and its line are named', () => {
  test.each([
    ['JSON.parse(text) as Labels', '`JSON.parse`'],
    ['await (await fetch(text)).json()', '`.json()`'],
    ['mystery as Labels', 'a cast from `unknown`'],
    ['systemProperties()', 'the @interop function `systemProperties`'],
    ["{ a: java.get('a') }", 'the Java-style map `java`'],
  ])('%s', (source, boundary) => {
    const { message } = reportOf(`const labels: Labels = ${source};\n\nO.some(labels.a);`);
    expect(message).toContain(`it comes from ${boundary} on line 4,`);
  });

  test('in another file', () => {
    const { message } = reportOf(
      "import { settings } from '../lint-recommended/support/world';\nO.some(settings.a);",
    );
    expect(message).toContain(
      'from `JSON.parse` at fixtures/lint-recommended/support/world.ts:12,',
    );
  });
});

test('a name that does not resolve is left to the compiler', () => {
  expect(lintText(`${PRELUDE}O.some(misspelled);\nO.fromEither(misspelled.decode());`)).toEqual([]);
});

test('an assertion is named, with its line', () => {
  const code = `${PRELUDE}const email = user.email!;\nO.some(email);`;
  expect(lintText(code, { config: rowsmith.configs.strict }).map(({ message }) => message)).toEqual(
    ['This can make a Some that holds null: only a `!` on line 4 says that it cannot.'],
  );
});

test("no-some-null doubts an `any` from no-interop-lookup's boundaries", () => {
  const code = `${PRELUDE}declare function load(): any;\nO.some(load());`;
  const config = rowsmith.configs.recommended;
  const rules = { 'rowsmith/no-interop-lookup': ['error', { boundaries: ['load'] }] };
  expect(lintText(code, { config })).toEqual([]);
  expect(lintText(code, { config, rules }).map(({ message }) => message)).toEqual([
    'This can make a Some that holds null: the value is `any` from `load` on line 5, and nothing has checked it.',
  ]);
});

test('noUncheckedIndexedAccess adds the reads that no test covers', () => {
  const code = `import * as O from 'fp-ts/Option';
export const read = (items: string[], labels: Record<string, string>, key: string) => [
  O.some(items[0]), // expect: some-null
  O.some(labels[key]), // expect: some-null
  items.length > 0 && O.some(items[0]),
  items.length > 0 && O.some(items[items.length - 1]),
  items.map((_, index) => index < items.length && O.some(items[index])),
  items.map((_, index) => index <= items.length && O.some(items[index])), // expect: some-null
  (() => { const at = items.indexOf(key); return at === -1 ? O.none : O.some(items[at]); })(),
  (() => { const at = items.indexOf(key); return at === 0 ? O.none : O.some(items[at]); })(), // expect: some-null
  Object.keys(labels).map((name) => O.some(labels[name])),
  (() => { for (let at = 0; at < items.length; at++) console.log(O.some(items[at])); })(),
  (() => { for (let at = 0; at < items.length; ) { at++; console.log(O.some(items[at])); } })(), // expect: some-null
  key in labels && O.some(labels[key]),
  Object.hasOwn(labels, 'a') && O.some(labels.a),
];`;
  const messages = lintText(code, { compilerOptions: { noUncheckedIndexedAccess: true } });
  expect(reportedLines(code, messages)).toEqual(expectedLines(code));
  expect(lintText(code)).toEqual([]);
});

test.each([
  [
    'snippet.tsx',
    `import * as O from 'fp-ts/Option';
declare const Field: (props: { patch?: O.Option<string | null>; name?: O.Option<string> }) => null;
declare const email: string | null;
export const allowed = <Field patch={O.some(email)} />;
export const denied = <Field name={O.some(JSON.parse(''))} />; // expect: some-null`,
  ],
  [
    'snippet.js',
    `import * as O from 'fp-ts/Option';
/** @type {O.Option<string | null>} */
export const variable = O.some(localStorage.getItem('a'));
/** @returns {O.Option<string | null>} */
export function result() { return O.some(localStorage.getItem('a')); }
export const inferred = O.some(localStorage.getItem('a')); // expect: some-null`,
  ],
])('a type that allows null counts in %s', (name, code) => {
  const path = join(CASES, name);
  const sources = new Sources({ [path]: code }, { allowJs: true, jsx: ts.JsxEmit.Preserve });
  const messages = sources.lint(path, { config: { ...DEFAULTS, files: [`**/${name}`] } });
  expect(reportedLines(code, messages)).toEqual(expectedLines(code));
});
