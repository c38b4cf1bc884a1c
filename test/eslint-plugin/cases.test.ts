import { join, relative } from 'node:path';
import { Linter as Linter10 } from 'eslint';
import { Linter as Linter9 } from 'eslint9';
import { describe, expect, test } from 'vitest';
import { CASES, ROOT, Sources, applied, expectedLines, filesIn, reportedLines } from './lint.js';

const corpus = filesIn(join(ROOT, 'fixtures/lint-corpus/cases'));
const files = { ...corpus, ...filesIn(CASES) };
const sources = new Sources(files);
const named = Object.keys(files).map((path) => [relative(join(ROOT, 'fixtures'), path), path]);

/** The corpus has no such mark, so its two lines with a deliberate null are named here. */
const UNAIDED = /\(no suggestion\)$|return some\(null\)|job\.retryAt !== undefined/;

test('the corpus has its 62 labels', () => {
  expect(Object.values(corpus).flatMap((text) => expectedLines(text))).toHaveLength(62);
});

describe.each([
  [10, Linter10],
  [9, Linter9],
])('on ESLint %i, the labelled lines are reported, and no others', (major, Linter) => {
  test.each(named)('%s', (_, path) => {
    expect(Number.parseInt(Linter.version)).toBe(major);
    const messages = sources.lint(path, { linter: new Linter({ cwd: ROOT }) });
    expect(reportedLines(files[path], messages)).toEqual(expectedLines(files[path]));
  });
});

test.each(named)('%s compiles', (_, path) => {
  expect(sources.compileErrors(path)).toEqual([]);
});

test.each(named)('each suggestion in %s compiles, and ends its report', (_, path) => {
  const text = files[path];
  const messages = sources.lint(path);
  const unaided = messages.filter(({ suggestions }) => !suggestions);
  const lines = text.split('\n');
  const marked = messages.filter(({ line }) => UNAIDED.test(lines[line - 1]));
  expect.soft(reportedLines(text, unaided)).toEqual(reportedLines(text, marked));

  const batches = inBatches(messages.flatMap(({ suggestions = [] }) => suggestions));
  const mended = batches.map((batch) => batch.reduceRight(applied, text));
  const paths = batches.map((_, index) => path.replace(/\.ts$/, `.${index}.ts`));
  const variants = new Sources(Object.fromEntries(paths.map((it, index) => [it, mended[index]])));
  for (const [index, variant] of paths.entries()) {
    const left = reportedLines(mended[index], variants.lint(variant));
    expect.soft(variants.compileErrors(variant)).toEqual([]);
    expect.soft(left, left.join('\n')).toHaveLength(messages.length - batches[index].length);
  }
});

/** Suggestions that do not overlap are applied together, to spare the compiler. */
function inBatches(suggestions) {
  const batches = [];
  for (const suggestion of suggestions) {
    const free = batches.find((batch) => batch.at(-1).fix.range[1] < suggestion.fix.range[0]);
    if (free) free.push(suggestion);
    else batches.push([suggestion]);
  }
  return batches;
}
