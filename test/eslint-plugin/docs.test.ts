import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { describe, expect, test } from 'vitest';
import rowsmith from 'rowsmith/eslint-plugin';
import { CASES, ROOT, Sources, expectedLines, reportedLines } from './lint.js';

/** A page's TypeScript blocks, each with the settings of the last JSON block before it. */
function examplesOf(rule) {
  const read = (path) => readFileSync(join(ROOT, path), 'utf8');
  const teasers = ['README.md', 'docs/lint.md'].map(
    (path) => /```ts\n[^`]*\/\/ reported\n[^`]*```/.exec(read(path))[0],
  );
  const page = (rule === 'no-some-null' ? teasers.join('') : '') + read(`docs/rules/${rule}.md`);
  let rules = {};
  return [...page.matchAll(/```(ts|json)\n(.*?)```/gs)].flatMap(([, language, code], index) => {
    if (language === 'json') rules = JSON.parse(code);
    const text = code.replaceAll('// reported', `// expect: ${rule.replace('no-', '')}`);
    return language === 'ts' ? [{ path: join(CASES, `${rule}.${index}.ts`), text, rules }] : [];
  });
}

// valid-encoder needs a project on disk, so its own test follows its page.
const RULES = Object.keys(rowsmith.rules).filter((rule) => rule !== 'valid-encoder');

describe.each(RULES)('the page of %s', (rule) => {
  const examples = examplesOf(rule);
  const sources = new Sources(Object.fromEntries(examples.map(({ path, text }) => [path, text])), {
    moduleDetection: ts.ModuleDetectionKind.Force,
  });

  test.each(examples)('example %# compiles, and is reported as marked', ({ path, text, rules }) => {
    expect(sources.compileErrors(path)).toEqual([]);
    expect(reportedLines(text, sources.lint(path, { rules }))).toEqual(expectedLines(text));
  });
});
