import { describe, expect, test } from 'vitest';
import { lintText } from './lint.js';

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
  ['Just(user)\n  .map((u) => u.email)\n  .extract();', 'map((u) => u.email)'],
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
    expect(message).toContain(`in data from ${boundary} on line 4,`);
  });
});

test('a name that does not resolve is left to the compiler', () => {
  expect(lintText(`${PRELUDE}O.some(misspelled);`)).toEqual([]);
});
