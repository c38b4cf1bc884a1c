import { join, relative } from 'node:path';
import { describe, expect, test } from 'vitest';
import rowsmith from 'rowsmith/eslint-plugin';
import { ROOT, Sources, expectedLines, filesIn, reportedLines } from './lint.js';

const FOLDER = join(ROOT, 'fixtures/lint-recommended');
const files = { ...filesIn(join(FOLDER, 'cases')), ...filesIn(join(FOLDER, 'support')) };
const sources = new Sources(files);

describe.each(Object.keys(files).map((path) => [relative(FOLDER, path), path]))('%s', (_, path) => {
  test('compiles', () => {
    expect(sources.compileErrors(path)).toEqual([]);
  });

  test.each([
    ['recommended', 'expect'],
    ['strict', 'expect|strict'],
  ])('%s reports the labelled lines, and no others', (name, marks) => {
    const messages = sources.lint(path, { config: rowsmith.configs[name] });
    expect(reportedLines(files[path], messages)).toEqual(expectedLines(files[path], marks));
  });
});
