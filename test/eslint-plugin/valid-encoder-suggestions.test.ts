import { describe, expect, test } from 'vitest';
import { tsconfig } from '../support/project.js';
import { Editor, encoder, withSuggestion } from './valid-encoder.js';

const T = (fields, before = '') => before + encoder('T', fields);
const OPTION = "import type { Option } from 'rowsmith';\n";
const JSON_TAG = 'Mark it /** @json */.';
const HIDDEN =
  'export class C { #n = 0; count() { return this.#n; } setCount(n: number) { this.#n = n; } }\n';

/** What it is, the source, the titles of its suggestions, and a part of what the first one gives. */
const MENDED = [
  [
    'an Option of null',
    T('a: Option<string | null>;', OPTION),
    ['Make it an Option of string.'],
    'a: Option<string>;',
  ],
  [
    'an interface in two parts that is not exported',
    '/** @encoder */\ninterface T { a: string }\ninterface T { b: string }\nexport {};',
    ['Export it.'],
    'export interface T { a: string }\nexport interface T { b',
  ],
  [
    'a bean in a file with a directive',
    T('a: C;', `'use client';\n${HIDDEN}`),
    ['Declare cBean, with bean().'],
    "'use client';\nimport { bean }",
  ],
  [
    'a bean after an import with a comment',
    T('a: C;', "import { C } from './other.js'; // why\n"),
    ['Declare cBean, with bean().'],
    '// why\nimport { bean }',
  ],
  ['never', T('id: string;\n  a: never;'), ['Make it optional.'], 'a?: never;'],
  [
    'a flat column of two types',
    "/** @encoder @flat */\nexport type T = { kind: 'a'; v: string } | { kind: 'b'; v: number };",
    ['Mark it /** @column b_v */.'],
    '/** @column b_v */\n  v: number',
  ],
  ['a union', T('a: string | number;'), [JSON_TAG], '{\n  /** @json */\n  a: string | number;'],
  [
    'an optional union in an array',
    T('a?: (string | number)[];'),
    [JSON_TAG],
    '/** @json */\n  a?:',
  ],
  [
    'a field that shares its line',
    T('a: { b: string; c: unknown };'),
    [JSON_TAG],
    'b: string;\n    /** @json */\n    c:',
  ],
  [
    'a field with a comment',
    T('/** Free form. */\n  a: object;'),
    [JSON_TAG],
    '/** Free form. @json */',
  ],
  [
    'a field with a tall comment',
    T('/**\n   * @column b\n   */\n  a: unknown;'),
    [JSON_TAG],
    '* @column b\n   * @json\n   */',
  ],
  [
    'an index signature beside a field',
    T('a: { b: string; [key: string]: string };'),
    [JSON_TAG],
    '@json',
  ],
  ['a tuple with a rest', T('a: [string, ...number[]];'), [JSON_TAG], '@json'],
  [
    'a parameter property',
    '/** @encoder */\nexport class T { constructor(readonly a: string | number) {} }',
    [JSON_TAG],
    '(/** @json */ readonly a',
  ],
  [
    'a root that is a union',
    '/** @encoder */\nexport type T = string | number;',
    ['Add @json T to T.'],
    '/** @encoder @json T */',
  ],
  [
    "a package's field",
    T('a: Loose;', "import type { Loose } from 'loose';\n"),
    ['Add @json Loose.value to T.'],
    '@encoder @json Loose.value',
  ],
  ['a cycle', T('children: T[];'), ['Add @json T.children to T.'], '@encoder @json T.children'],
  [
    'any',
    T('a: Record<string, any>;'),
    ['Declare it unknown, and mark it /** @json */.'],
    '/** @json */\n  a: Record<string, unknown>;',
  ],
  ['any as JSON', T('/** @json */\n  a: any;'), ['Declare it unknown.'], 'a: unknown;'],
  [
    'a function',
    T('id: string;\n  a: () => void;'),
    ['Make it optional, and mark it /** @transient */.'],
    '/** @transient */\n  a?: () => void;',
  ],
  [
    'an optional function',
    T('id: string;\n  a?: () => void;'),
    ['Mark it /** @transient */.'],
    '/** @transient */\n  a?: ()',
  ],
  [
    'a required transient',
    T('id: string;\n  /** @transient */\n  a: string;'),
    ['Make it optional.'],
    'a?: string;',
  ],
  [
    'an optional Option',
    T('a?: Option<string>;', OPTION),
    ['Keep the Option alone.'],
    'a: Option<string>;',
  ],
  [
    'a nullable Option',
    T('a: null | Option<string>;', OPTION),
    ['Keep the Option alone.'],
    'a: Option<string>;',
  ],
  [
    'an ArrayBuffer',
    T('a: ArrayBuffer | null;'),
    ['Declare it as Uint8Array.'],
    'a: Uint8Array | null;',
  ],
  [
    'a type that is not exported',
    '/** @encoder */\ninterface T { a: string }',
    ['Export it.'],
    '*/\nexport interface T',
  ],
  [
    'a class that is not exported',
    T('a: C;', 'class C { n = 0; }\n'),
    ['Export it.'],
    'export class C',
  ],
  [
    'a class that needs a bean',
    T('a: C;', HIDDEN),
    ['Declare cBean, with bean().'],
    "import { bean } from 'rowsmith';\n\nexport class",
  ],
  [
    "another library's Option",
    T('a: Maybe<string>;', "import type { Maybe } from 'purify-ts';\n"),
    ['Declare purifyMaybe, with optionCodec().'],
    "\nimport { optionCodec } from 'rowsmith';\n",
  ],
  [
    'a tag in a plain comment',
    T('// @column b\n  a: string;'),
    ['Make it a doc comment.', 'Remove @column b.'],
    '  /** @column b */\n  a:',
  ],
  [
    '@encoder in a plain comment',
    '/* @encoder */\nexport interface T { a: string }',
    ['Make it a doc comment.', 'Remove @encoder.'],
    '/** @encoder */\nexport',
  ],
  [
    'a tag after code',
    T('a: string; /** @column c */ b: string;'),
    ['Start a line with the comment.'],
    '\n    /** @column c */ b',
  ],
  [
    'a misplaced tag',
    T('/** @columns snake_case */\n  a: string;'),
    ['Remove @columns snake_case.'],
    '{\n  a: string;',
  ],
  [
    'a misfit @as',
    T('/**\n   * Text.\n   * @as Int\n   * @column b\n   */\n  a: string;'),
    ['Remove @as Int.'],
    '* Text.\n   * @column b',
  ],
  [
    'a tag given twice',
    T('/** @column b @column c */\n  a: string;'),
    ['Remove @column b.', 'Remove @column c.'],
    '/** @column c */',
  ],
  [
    'an unknown style',
    '/** @encoder @columns camel */\nexport interface T { a: string }',
    ['Write @columns snake_case.'],
    '@columns snake_case */',
  ],
  [
    'words after a tag',
    '/** @encoder An order. */\nexport interface T { a: string }',
    ['Put the description before @encoder.'],
    '/** An order. @encoder */',
  ],
  [
    'a misspelt entry',
    '/** @encoder @json T.extar */\nexport interface T { extra: string }',
    ['Change extar to extra.'],
    '@json T.extra */',
  ],
];

/** The edit that the remedy names would only lead to another problem, or is not this file's to make. */
const UNMENDED = [
  ['a union with a function in it', T('a: string | { run: () => void };')],
  ['a union with any inside it', T('a: string | { b: any };')],
  ['a cycle that JSON cannot hold', T('next?: T | T[] | Set<T>;')],
  [
    'an Option that a mapped type makes optional',
    `${OPTION}interface U { a: Option<string> }\n/** @encoder */\nexport type T = Partial<U>;`,
  ],
  ['a bean whose name is taken', T('a: C;', `${HIDDEN}const bean = 1;\n`)],
  [
    'a bean for a class that is imported as a type',
    T('a: C;', "import type { C } from './other.js';\n"),
  ],
  ['a field of another file', T('a: Other;', "import type { Other } from './other.js';\n")],
  ['a file that a tool writes', T('a: () => void;', '// @generated\n')],
];

const editor = new Editor({
  'tsconfig.json': tsconfig({ skipLibCheck: true }),
  'node_modules/loose/package.json': '{ "types": "index.d.ts" }',
  'node_modules/loose/index.d.ts': 'export interface Loose { value: string | number }',
  'other.ts': `${HIDDEN}export interface Other { b: string | number }`,
});

describe('a suggestion removes its report, and lets generate succeed, for', () => {
  test.each(MENDED)('%s', (_, text, titles, part) => {
    editor.write({ 'model.ts': text, 'model.encoders.ts': undefined });
    const [report, ...others] = editor.lint('model.ts');
    expect([report.messageId, others]).toEqual(['problem', []]);
    expect(report.suggestions?.map(({ desc }) => desc)).toEqual(titles);
    expect(withSuggestion(text, report.suggestions[0])).toContain(part);

    for (const suggestion of report.suggestions) {
      editor.write({ 'model.ts': withSuggestion(text, suggestion) });
      editor.generate();
      expect(editor.lint('model.ts')).toEqual([]);
      expect(editor.compile()).toBe('');
    }
  });
});

test.each(UNMENDED)('there is no suggestion for %s', (_, text) => {
  const reports = editor.lint('model.ts', { text });
  expect(reports.map(({ messageId, suggestions }) => [messageId, suggestions])).toEqual([
    ['problem', undefined],
  ]);
});

test('a suggestion keeps a byte order mark, CRLF and wide characters', () => {
  const written = (fields) => `\uFEFF// 😀\n${T(fields)}`.replaceAll('\n', '\r\n');
  const text = written("'😀': string;\n  '𝒳': string | number;");
  const [{ suggestions }] = editor.lint('model.ts', { text });
  expect(withSuggestion(text, suggestions[0])).toBe(
    written("'😀': string;\n  /** @json */\n  '𝒳': string | number;"),
  );
});

test("a warning's suggestion reuses the import that is there", () => {
  const text = T('a: O.Option<string>;', "import * as O from 'fp-ts/lib/Option.js';\n");
  const options = { warnings: true };
  const warning = editor
    .lint('model.ts', { text, options })
    .find(({ messageId }) => messageId === 'warning');
  editor.write({ 'model.ts': withSuggestion(text, warning.suggestions[0]) });
  editor.generate();
  expect(editor.lint('model.ts', { options })).toEqual([]);
  expect(editor.compile()).toBe('');
});
