import { beforeAll, describe, expect, test } from 'vitest';
import { Project, model } from '../support/project.js';

/** Each case is a file of its own, so one run must report them all. */
function problemsOf(sources) {
  const files = sources.map((source, at) => [`case${at}.ts`, model(source)]);
  const project = new Project(Object.fromEntries(files));
  const problems = project.problems();
  return sources.map((_, at) => problems.filter(({ file }) => file.endsWith(`/case${at}.ts`)));
}

function expectProblems(cases, sourceOf) {
  let found;
  beforeAll(() => {
    found = problemsOf(cases.map(([source]) => sourceOf(source)));
  });
  test.each(cases.map((row, at) => [...row, at]))('%s', (_, message, remedy, at) => {
    expect(found[at]).toMatchObject([
      { message: expect.stringContaining(message), remedy: expect.stringContaining(remedy) },
    ]);
  });
}

describe('a field of type', () => {
  expectProblems(
    [
      ['any', 'T.v is any', 'Declare its type'],
      ['unknown[]', 'T.v[] is unknown', 'Declare its type'],
      ['{ w: Map<string, any> }', 'T.v.w[] is any', 'Declare its type'],
      [
        'string | number',
        'T.v is string | number, which no column can hold',
        'shared literal tag, mark it /** @json */, or declare a codec',
      ],
      ['Int | SmallInt', "mixes one of rowsmith's types", 'one type'],
      ['() => void', 'no column can hold', '@transient'],
      ['symbol', 'no column can hold', '@transient'],
      ['object', 'T.v is object', '@json'],
      ['{}', 'whose content is not known', '@json'],
      ['Error', 'T.v.cause is unknown', '@json Error.cause'],
      ['never', 'has no values', 'Remove it'],
      [
        'Promise<string>',
        'T.v is Promise<string>, which is not plain data',
        'codec<Promise<string>, string>',
      ],
      ['ArrayBuffer', 'T.v is ArrayBuffer', 'Uint8Array'],
      ['Decimal<39, 0>', 'from 1 to 38', 'Decimal<10, 2>'],
      ['Decimal<number, 2>', 'precision and scale are not known', 'Decimal<10, 2>'],
      ['Option<string | null>', 'only one way to be empty', 'plain type'],
      ['Option<Option<string>>', 'only one way to be empty', 'plain type'],
      ['Option<string> | null', 'only one way to be empty', 'Option alone'],
      ['{ w?: Option<string> }', 'T.v.w is both optional and an Option', 'Option alone'],
      ['Map<string | null, Int>', "a map's keys cannot be null", 'never empty'],
      ['[string, ...number[]]', 'length is not fixed', 'array'],
      ['{ a: string; [key: string]: string }', 'named fields and an index signature', 'Record'],
      ['Missing', 'refers to Missing, which is not declared', 'Import it'],
      [`import('./gone.js').X`, 'does not resolve', 'Check the path'],
      ['T | null', 'T contains a cycle, T.v → T', '@json T.v'],
      [`string${'[]'.repeat(101)}`, 'more than 100 levels', 'Flatten'],
    ],
    (type) => `/** @encoder */\nexport interface T {\n  v: ${type};\n}`,
  );
});

describe('a field tagged', () => {
  expectProblems(
    [
      ['@column', '@column has no text', 'Give a name'],
      ['@column a b', 'unexpected text: a b', '"Placed At"'],
      ['@column w', 'both v and w in the column w', '@column'],
      ['@column a @column b', 'given twice', 'Keep one'],
      ["@whenMissing 'a'", "unexpected text: 'a'", 'double quotes'],
      ['@whenMissing 1.5', 'does not fit it: expected a whole number', 'toJson'],
      ['@whenMissing 1e999', 'unexpected text', 'one JSON value'],
      ['@json please', 'unexpected text', 'takes none'],
      ['@column "\\ud800"', 'lone surrogate', '@column'],
      ['@transient', 'is @transient but required', 'optional'],
      ['@columns snake_case', 'is not on a type with @encoder', 'Move it'],
    ],
    (tag) => `/** @encoder */\nexport interface T {\n  /** ${tag} */\n  v: Int;\n  w: Int;\n}`,
  );
});

describe('the source', () => {
  const tagged = (source) => `/** @encoder */\n${source}`;
  expectProblems(
    [
      [tagged('interface T { a: Int }'), 'does not export it', 'export'],
      [tagged('export interface T<U> { a: U }'), 'is generic', 'T<string>'],
      [tagged('export function f() {}'), '@encoder is not on', 'Move it'],
      [tagged('export interface T { /** @column b */ a: Int }'), 'attaches to nothing', 'line'],
      [tagged('export interface T { a: Int, b: }'), 'Type expected', 'syntax'],
      ['// @encoder\nexport interface T { a: Int }', 'plain comment', '/** @encoder */'],
      ['/** @encoder please */\nexport type T = Int;', 'unexpected text: please', 'takes none'],
      ['/** @encoder @columns kebab */\nexport type T = Int;', 'kebab', 'snake_case'],
      [
        `import type { Base } from './gone.js';\n${tagged('export interface T extends Base { a: Int }')}`,
        "the import from './gone.js' does not resolve",
        'Check the path',
      ],
      [
        `import type { Long } from 'rowsmith';\n${tagged('export interface T { a: Long | null }')}`,
        "Long, which 'rowsmith' does not export",
        'Check its name',
      ],
    ],
    (source) => source,
  );
});

test('every problem has its file, line, column and path', () => {
  const [problems] = problemsOf([
    '/** @encoder */\nexport interface T {\n  a: any;\n  b: {\n    c: symbol[];\n  };\n}',
  ]);
  expect(problems).toMatchObject([
    { line: 4, column: 3, path: ['a'] },
    { line: 6, column: 5, path: ['b', 'c', '[]'] },
  ]);
});
