import { readFileSync, readdirSync, statSync, utimesSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Linter as Linter9 } from 'eslint9';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { generate } from 'rowsmith/codegen';
import { blocksOf } from '../support/markdown.js';
import { CLI, ROOT, run, tsconfig } from '../support/project.js';
import { Editor, encoder, generated, withSuggestion } from './valid-encoder.js';

const RUN = 'Run `npx rowsmith generate`.';
const GOOD = encoder('Order', 'id: string;');
const BAD = encoder('Order', 'id: string | number;');
const NO_COLUMN = expect.stringMatching(
  /^id: Order.id is string \| number, which no column can hold/,
);
const changed = (at, type = at, file = 'model') =>
  `${at}: ${file}.encoders.ts is out of date: ${type} has changed. ${RUN}`;
const missing = (at, file = 'model') => `${at}: ${file}.encoders.ts has not been generated. ${RUN}`;
const config = (tags) => JSON.stringify({ tags });

const ORDER = `import type { Address } from './address.js';\n${encoder('Order', 'id: string;\n  shipTo: Address;')}`;
const address = (type) =>
  `export interface Address {\n  zip: ${type};\n}\nexport interface Unused {\n  run: () => void;\n}\n`;

afterEach(() => vi.useRealTimers());

describe('a problem', () => {
  test("has the generator's message, remedy and place", () => {
    const editor = new Editor({
      'model.ts': encoder(
        'Order',
        'a: string | number;\n  b: any;\n  /** @as Int */\n  c: string;',
      ),
    });
    const problems = editor.problems();
    expect(problems).toHaveLength(3);
    expect(editor.lint('model.ts')).toMatchObject(
      problems.map(({ line, column, message, remedy }) => ({
        line,
        column,
        message: `${message} ${remedy}`,
      })),
    );
    expect(editor.reports('model.ts').map((one) => one.split(':')[0])).toEqual(['a', 'b', '@as']);
    expect(Object.keys(problems[0])).toEqual([
      'file',
      'line',
      'column',
      'code',
      'path',
      'message',
      'remedy',
    ]);
  });

  test('goes by the unsaved text, and nothing is written', () => {
    const editor = generated({ 'model.ts': GOOD });
    const before = editor.read('model.encoders.ts');
    expect(editor.reports('model.ts', { text: BAD })).toEqual([NO_COLUMN]);
    expect(editor.reports('model.ts')).toEqual([]);
    editor.write({ 'model.ts': BAD });
    expect(editor.reports('model.ts', { text: GOOD })).toEqual([]);
    expect(editor.read('model.encoders.ts')).toBe(before);
  });

  test("is not lent to other files by one's unsaved text", () => {
    const editor = generated({ 'model.ts': ORDER, 'address.ts': address('string') });
    editor.lint('address.ts', { text: address('any') + GOOD });
    expect(editor.reports('model.ts')).toEqual([]);
  });

  test('is found in a file that was never saved, if the tsconfig would take it', () => {
    const editor = new Editor({
      'tsconfig.json': tsconfig({}, { include: ['src'], exclude: ['**/*.test.ts'] }),
    });
    expect(editor.reports('src/new/model.ts', { text: BAD })).toEqual([NO_COLUMN]);
    expect(editor.reports('src/new/model.ts', { text: GOOD })).toEqual([missing('Order')]);
    expect(editor.reports('src/model.test.ts', { text: BAD })).toEqual([]);
    expect(editor.reports('scripts/model.ts', { text: BAD })).toEqual([]);
  });

  test.each(['model.tsx', 'model.mts', 'model.cts', 'model.d.ts'])('is found in %s', (name) => {
    const editor = generated({ [name]: GOOD });
    expect(editor.reports(name)).toEqual([]);
    expect(editor.reports(name, { text: BAD })).toEqual([NO_COLUMN]);
  });

  test.each([undefined, Linter9])(
    'has its columns after a byte order mark, CRLF and wide characters',
    (linter) => {
      const text =
        "\uFEFF/** @encoder */\r\nexport interface Order { '😀': string; '𝒳 y': any }\r\n";
      const editor = new Editor({ 'model.ts': text });
      expect(editor.lint('model.ts', { linter })).toMatchObject([
        { line: 2, column: 40, endLine: 2, endColumn: 46 },
      ]);
      editor.write({ 'model.ts': text.replace('any', 'string') });
      editor.generate();
      editor.write({
        'model.encoders.ts': editor.read('model.encoders.ts').replaceAll('\n', '\r\n'),
      });
      expect(editor.lint('model.ts', { linter })).toEqual([]);
    },
  );

  test('is shown for a type that goes on making new ones, even if the stack runs out', () => {
    const text = `type Grow<T> = { more: Grow<T[]> };\n${encoder('Order', 'id: Grow<string>;')}`;
    const editor = new Editor({ 'model.ts': text });
    const message = 'Grow goes on making new types';
    expect(editor.reports('model.ts')).toEqual([expect.stringContaining(message)]);
    const small = run(process.execPath, ['--stack-size=400', CLI, 'generate'], editor.folder);
    expect(small).toMatchObject({ status: 1, stderr: expect.stringContaining(message) });
  });

  test('is shown for a file that is in the way', () => {
    const editor = new Editor({ 'model.ts': GOOD, 'model.encoders.ts': 'export {};' });
    expect(editor.reports('model.ts')).toEqual([
      expect.stringMatching(/^Order: model.encoders.ts:1:1: rowsmith did not write this file/),
    ]);
  });

  test('is shown for two files that would generate the same one', () => {
    const editor = new Editor({
      'tsconfig.json': tsconfig({}, { files: ['model.ts', 'model.d.ts'] }),
      'model.ts': GOOD,
      'model.d.ts': GOOD,
    });
    for (const name of ['model.ts', 'model.d.ts'])
      expect(editor.reports(name)).toEqual([
        expect.stringContaining('Two source files would both generate'),
      ]);
  });
});

describe('a type in another file', () => {
  test('has its problem shown on the field that uses it, and on its own', () => {
    const editor = new Editor({ 'model.ts': ORDER, 'address.ts': address('string | number') });
    expect(editor.reports('model.ts')).toEqual([
      expect.stringMatching(/^shipTo: address.ts:2:3: Order.shipTo.zip is string \| number/),
    ]);
    expect(editor.reports('address.ts', { typed: true })).toEqual([
      expect.stringMatching(/^zip: Order.shipTo.zip is string \| number/),
    ]);

    const [{ suggestions }] = editor.lint('address.ts', { typed: true });
    editor.write({ 'address.ts': withSuggestion(editor.read('address.ts'), suggestions[0]) });
    editor.generate();
    expect([editor.reports('model.ts'), editor.reports('address.ts', { typed: true })]).toEqual([
      [],
      [],
    ]);
  });

  test.each([
    [
      'a namespace and a barrel',
      "import type * as all from './index.js';\n/** @encoder */\nexport type Order = { to: all.Address };",
      {},
    ],
    [
      'an import type',
      "/** @encoder */\nexport type Order = { to: import('./address.js').Address };",
      {},
    ],
    [
      'a base type',
      "import type { Address } from './index.js';\ninterface Base extends Address {}\n/** @encoder */\nexport interface Order extends Base {}",
      {},
    ],
    ['the config', ORDER.replace('/** @encoder */', ''), { Order: '@encoder' }],
  ])('is followed through %s', (_, source, tags) => {
    const editor = generated({
      'model.ts': source,
      'index.ts': "export * from './address.js';",
      'address.ts': address('string'),
      'rowsmith.config.json': config(tags),
    });
    expect(editor.reports('address.ts', { typed: true })).toEqual([]);
    expect(editor.reports('address.ts', { typed: true, text: address('any') })).toEqual([
      expect.stringMatching(/^zip: Order\..*zip is any/),
    ]);
  });

  test('has one report, however many encoders use it', () => {
    const editor = generated({
      'a.ts': ORDER,
      'b.ts': ORDER.replace('Order', 'Bill'),
      'address.ts': address('string'),
    });
    expect(editor.reports('address.ts', { typed: true, text: address('any') })).toHaveLength(1);
    expect(editor.reports('address.ts', { typed: true, text: address('number') })).toEqual([
      changed('Address', 'Address', 'a'),
    ]);
  });

  test('may have its codec in a file that nothing imports', () => {
    const codec =
      "import { codec } from 'rowsmith';\n/** @encoder */\nexport const regExpCodec = codec<RegExp, string>({ encode: String, decode: RegExp });";
    const editor = generated({
      'model.ts': encoder('Order', 'pattern: RegExp;'),
      'codecs.ts': codec,
    });
    expect([editor.reports('model.ts'), editor.reports('codecs.ts')]).toEqual([[], []]);
    expect(editor.reports('more.ts', { text: codec })).toEqual([
      expect.stringMatching(/^regExpCodec: regExpCodec is a second bean or codec/),
    ]);
    editor.write({ 'codecs.ts': undefined });
    expect(editor.reports('model.ts')).toEqual([
      expect.stringMatching(/^pattern: Order.pattern is RegExp/),
    ]);
  });
});

describe('a stale file is reported', () => {
  const SOURCE = `interface Line { sku: string }
${encoder('Customer', 'name: string;')}${encoder('Order', 'customer: Customer;\n  lines: Line[];\n  at: { x: number };\n  /** @json */\n  extra: Extra;')}
type Extra = { note: string };
/** @encoder */
export type Ids = string[];
`;
  const editor = generated({ 'model.ts': SOURCE });

  test.each([
    ['an encoder that another uses', 'name: string', 'name: Set<string>', [changed('Customer')]],
    ['a tag', 'name: string', '/** @column n */ name: string', [changed('Customer')]],
    ['a type without an encoder', 'sku: string', 'sku: number', [changed('Line')]],
    ['a type without a name', 'x: number', 'y: number', [changed('Order')]],
    ['a field that is renamed', 'lines:', 'items:', [changed('Order')]],
    ['a type stored as JSON', 'note: string', 'note?: string', [changed('Extra')]],
    ['an alias', 'string[]', 'number[]', [changed('Ids')]],
    ['two types', /(sku|name): string/g, '$1: Date', [changed('Line'), changed('Customer')]],
    [
      'a new encoder',
      'type Extra',
      '/** @encoder */\nexport type Extra',
      [
        expect.stringContaining(
          'Extra: model.encoders.ts is out of date: Extra has no encoder in it yet.',
        ),
      ],
    ],
    [
      'a lost tag',
      '/** @encoder */\nexport type Ids',
      'export type Ids',
      [
        expect.stringContaining(
          'Ids: model.encoders.ts is out of date: Ids has no @encoder any more.',
        ),
      ],
    ],
    [
      'the last tags',
      /\/\*\* @encoder \*\//g,
      '',
      [`Customer: model.encoders.ts is left over: its source has no @encoder. ${RUN}`],
    ],
    ['nothing but a comment', 'interface Line', '// A line.\ninterface Line', []],
  ])('on what changed, for %s', (_, before, after, expected) => {
    expect(editor.reports('model.ts', { text: SOURCE.replace(before, after) })).toEqual(expected);
  });

  test('on the first encoder, if it was edited by hand', () => {
    const edited = generated({ 'model.ts': GOOD });
    edited.write({ 'model.encoders.ts': `${edited.read('model.encoders.ts')}// mine\n` });
    expect(edited.reports('model.ts')).toEqual([`Order: model.encoders.ts is out of date. ${RUN}`]);
  });

  test('in itself, once its source is gone', () => {
    const orphaned = generated({ 'model.ts': GOOD });
    expect(orphaned.reports('model.encoders.ts')).toEqual([]);
    orphaned.write({ 'model.ts': undefined });
    expect(orphaned.reports('model.encoders.ts')).toEqual([
      `: model.encoders.ts is left over: its source is gone. ${RUN}`,
    ]);
  });

  test('on a type whose only change is inside a string', () => {
    const source = GOOD + encoder('Note', '/** @whenMissing "a, withJson" */\n  text: string;');
    const text = source.replace('a, withJson', 'a');
    expect(generated({ 'model.ts': source }).reports('model.ts', { text })).toEqual([
      changed('Note'),
    ]);
  });
});

describe('a file that the first release generated', () => {
  const folder = join(ROOT, 'fixtures/releases/58633de');
  const names = readdirSync(folder).filter((name) => name.endsWith('.ts'));
  const kept = new Editor({
    ...Object.fromEntries(names.map((name) => [name, readFileSync(join(folder, name), 'utf8')])),
    'tsconfig.json': tsconfig({ types: ['node'] }),
  });

  test('is not reported for its form, though generate would rewrite it', () => {
    expect(kept.generate({ check: true }).unchanged).toEqual([]);
    expect(names.flatMap((name) => kept.reports(name))).toEqual([]);
  });

  test.each([
    ['interface Tagged {', 'interface Tagged { added: string;'],
    ['@column "Full Name"', '@column other'],
    ['@columns snake_case', ''],
    ['@whenMissing "web"', '@whenMissing "app"'],
    ['Decimal<38, 10>', 'Decimal<38, 2>'],
  ])('is stale once %s has changed', (before, after) => {
    const text = kept.read('tags.ts').replace(before, after);
    expect(kept.reports('tags.ts', { text })).toEqual([changed('Tagged', 'Tagged', 'tags')]);
  });
});

// Files that were written long ago are judged by their timestamps, and new ones by their text.
describe.each([0, 60_000])('with files %i ms old, the next run sees a change to', (age) => {
  function opened(files) {
    const editor = generated(files);
    vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + age });
    expect(editor.reports('model.ts')).toEqual([]);
    return editor;
  }

  test('an import, and the generated file', () => {
    const editor = opened({ 'model.ts': ORDER, 'address.ts': address('string') });
    const { atime, mtime } = statSync(editor.path('address.ts'));
    editor.write({ 'address.ts': address('number') });
    utimesSync(editor.path('address.ts'), atime, mtime);
    expect(editor.reports('model.ts')).toEqual([changed('Order', 'Address')]);
    editor.generate();
    expect(editor.reports('model.ts')).toEqual([]);
    editor.write({ 'model.encoders.ts': undefined });
    expect(editor.reports('model.ts')).toEqual([missing('Order')]);
  });

  test('which files there are', () => {
    const editor = opened({ 'model.ts': ORDER, 'address.ts': address('string') });
    editor.write({ 'address.ts': undefined });
    expect(editor.reports('model.ts')).toEqual([expect.stringContaining('does not resolve')]);
    editor.write({ 'address.ts': address('string') });
    expect(editor.reports('model.ts')).toEqual([]);
    editor.write({
      'new/more.ts':
        "export {};\ndeclare module '../address.js' { interface Address { city: string } }",
    });
    expect(editor.reports('model.ts')).toEqual([changed('Order', 'Address')]);
  });

  test('the installed packages', () => {
    const editor = opened({ 'model.ts': GOOD });
    const text = ORDER.replace('./address.js', 'places');
    expect(editor.reports('model.ts', { text })).toEqual([
      expect.stringContaining('does not resolve'),
    ]);
    editor.write({
      'node_modules/places/package.json': '{ "types": "index.d.ts" }',
      'node_modules/places/index.d.ts': address('string'),
      'node_modules/places/next.d.ts': address('() => void'),
    });
    expect(editor.reports('model.ts', { text })).toEqual([changed('Order')]);
    editor.write({ 'node_modules/places/package.json': '{ "types": "next.d.ts" }' });
    expect(editor.reports('model.ts', { text })).toEqual([
      expect.stringContaining('Order.shipTo.zip is () => void'),
    ]);
  });

  test('a tsconfig that is extended', () => {
    const base = (file) => tsconfig({ paths: { places: [file] } });
    const editor = opened({
      'tsconfig.json': '{ "extends": "./base.json" }',
      'base.json': base('./a.ts'),
      'model.ts': ORDER.replace('./address.js', 'places'),
      'a.ts': address('string'),
      'b.ts': address('number'),
    });
    editor.write({ 'base.json': base('./b.ts') });
    expect(editor.reports('model.ts')).toEqual([changed('Order', 'Address')]);
    editor.write({ 'base.json': undefined });
    expect(editor.reports('model.ts')).toEqual([
      expect.stringContaining('tsconfig.json cannot be read'),
    ]);
    editor.write({ 'base.json': base('./a.ts') });
    expect(editor.reports('model.ts')).toEqual([]);
  });

  test('rowsmith.config.json', () => {
    const editor = opened({ 'model.ts': GOOD });
    editor.write({ 'rowsmith.config.json': config({ 'Order.id': '@column key' }) });
    expect(editor.reports('model.ts')).toEqual([changed('Order')]);
    editor.write({ 'rowsmith.config.json': '{ "tags": ' });
    expect(editor.reports('model.ts')).toEqual([
      expect.stringMatching(/^Order: rowsmith.config.json:1:\d+: This is not JSON/),
    ]);
    editor.write({ 'rowsmith.config.json': undefined });
    expect(editor.reports('model.ts')).toEqual([]);
  });
});

describe('the project', () => {
  test.each(['Order', 'Ord*', '*', 'model.ts#Order', './**/m*.ts#*'])(
    'may have an encoder from the selector %s',
    (selector) => {
      const [good, bad] = [GOOD, BAD].map((text) => text.replace('/** @encoder */', ''));
      const editor = new Editor({
        'model.ts': good,
        'rowsmith.config.json': config({ [selector]: '@encoder' }),
      });
      expect(editor.reports('model.ts', { text: bad })).toEqual([NO_COLUMN]);
      expect(editor.reports('model.ts')).toEqual([missing('Order')]);
      editor.generate();
      expect(editor.reports('model.ts')).toEqual([]);
    },
  );

  test('may refer to others, which need not be built', () => {
    const editor = generated({
      'tsconfig.json': JSON.stringify({
        files: [],
        references: [{ path: 'app/tsconfig.app.json' }],
      }),
      'rowsmith.config.json': config({ 'Order.id': '@column key' }),
      'app/tsconfig.app.json': tsconfig({ composite: true }, { references: [{ path: '../lib' }] }),
      'app/model.ts': ORDER.replace('./address', '../lib/address'),
      'lib/tsconfig.json': tsconfig({ composite: true, outDir: 'dist' }),
      'lib/address.ts': address('string'),
      'lib/model.ts': GOOD,
    });
    expect([editor.reports('app/model.ts'), editor.reports('lib/model.ts')]).toEqual([[], []]);
    editor.write({ 'lib/address.ts': address('number') });
    expect([editor.reports('app/model.ts'), editor.reports('lib/model.ts')]).toEqual([
      [changed('Order', 'Address')],
      [],
    ]);
  });

  test('is the nearest that lists the file', () => {
    const editor = generated({
      'web/tsconfig.json': tsconfig({}, { include: ['src'] }),
      'web/model.ts': GOOD,
    });
    editor.write({ 'web/model.encoders.ts': undefined });
    expect(editor.reports('web/model.ts')).toEqual([missing('Order')]);
  });

  test('is one of many, in a monorepo', () => {
    const names = Array.from({ length: 8 }, (_, at) => `p${at}`);
    const editor = new Editor(
      Object.fromEntries(
        names.flatMap((name) => [
          [`${name}/tsconfig.json`, tsconfig()],
          [`${name}/rowsmith.config.json`, config({ 'Order.id': `@column ${name}` })],
          [`${name}/model.ts`, GOOD],
        ]),
      ),
    );
    for (const name of names) editor.generate({ project: editor.path(name) });
    expect([...names, ...names].flatMap((name) => editor.reports(`${name}/model.ts`))).toEqual([]);
  });

  test('can be named, as with generate -p', () => {
    const paths = (file) => tsconfig({ paths: { places: [file] } });
    const editor = new Editor({
      'tsconfig.json': paths('./a.ts'),
      'tsconfig.build.json': paths('./b.ts'),
      'model.ts': ORDER.replace('./address.js', 'places'),
      'a.ts': address('string'),
      'b.ts': address('number'),
    });
    editor.generate({ project: editor.path('tsconfig.build.json') });
    expect(editor.reports('model.ts')).toEqual([changed('Order', 'Address')]);
    expect(editor.reports('model.ts', { options: { project: 'tsconfig.build.json' } })).toEqual([]);
    expect(editor.reports('model.ts', { options: { project: 'gone.json' } })).toEqual([
      expect.stringMatching(/there is no .*gone.json/),
    ]);
  });

  test('takes in a file that generate was given by name', () => {
    const editor = new Editor({
      'tsconfig.json': tsconfig({}, { include: ['src'] }),
      'model.ts': GOOD,
    });
    generate({ files: [editor.path('model.ts')] });
    expect(editor.reports('model.ts')).toEqual([]);
    expect(editor.reports('model.ts', { text: BAD })).toEqual([NO_COLUMN]);
  });

  test('needs no tsconfig', () => {
    const editor = new Editor(
      { 'tsconfig.json': undefined, 'src/model.ts': ORDER, 'src/address.ts': address('string') },
      tmpdir(),
    );
    expect(editor.reports('src/model.ts')).toEqual([missing('Order')]);
    expect(editor.cli('generate').status).toBe(0);
    expect(editor.reports('src/model.ts')).toEqual([]);
    expect(editor.reports('src/model.ts', { text: BAD })).toEqual([NO_COLUMN]);
  });
});

describe('there is no report', () => {
  test('of a warning, unless it is asked for', () => {
    const editor = generated({
      'model.ts': encoder('Order', '/** Kept @as it is. */\n  id: string;'),
    });
    expect(editor.reports('model.ts')).toEqual([]);
    expect(editor.reports('model.ts', { options: { warnings: true } })).toEqual([
      expect.stringMatching(/^@as: @as has unexpected text/),
    ]);
  });

  test('while an import has a syntax error', () => {
    const editor = generated({ 'model.ts': ORDER, 'address.ts': address('string') });
    editor.write({ 'address.ts': address('') });
    expect(editor.reports('model.ts')).toEqual([]);
  });

  test('beyond the parser, at any point of typing a type', () => {
    const editor = generated({ 'model.ts': GOOD });
    const body = {
      type: 'Program',
      body: [],
      tokens: [],
      range: [0, 0],
      loc: { start: { line: 1, column: 0 }, end: { line: 1, column: 0 } },
    };
    const tolerant = { languageOptions: { parser: { parse: () => ({ ...body, comments: [] }) } } };
    const whole = encoder('Order', "id: Map<string, { a?: 'x' | 1 }[]>;").trimEnd();
    for (let length = whole.indexOf('Order'); length < whole.length; length++)
      expect(editor.lint('model.ts', { text: whole.slice(0, length), config: tolerant })).toEqual(
        [],
      );
    expect(editor.lint('model.ts', { text: whole, config: tolerant })).toHaveLength(1);
  });

  test('in another language, or in a block of one', () => {
    const editor = new Editor({ 'notes.md': 'text' });
    const processor = {
      preprocess: () => [{ text: BAD, filename: 'block.ts' }],
      postprocess: (lists) => lists.flat(),
    };
    expect(editor.lint('model.vue', { text: BAD })).toEqual([]);
    expect(editor.lint('notes.md', { config: { files: ['**/*.md'], processor } })).toEqual([]);
  });
});

describe.each(['eslint', 'eslint9'])('the %s command, with the recommended config,', (eslint) => {
  const editor = generated({
    'eslint.config.js': `import rowsmith from 'rowsmith/eslint-plugin';
      import tseslint from 'typescript-eslint';
      import { createRequire } from 'node:module';
      process.on('exit', () => {
        const loaded = Object.keys(createRequire(import.meta.url).cache);
        if (loaded.some((file) => file.includes('ts-morph'))) console.error('generator loaded');
      });
      const languageOptions = { parser: tseslint.parser, parserOptions: { projectService: true } };
      export default [{ files: ['**/*.ts'], languageOptions }, rowsmith.configs.recommended];`,
    'rowsmith.config.json': config({
      'Address.zip': '@column code',
      'address.ts#Address': '@encoder',
    }),
    'model.ts': ORDER,
    'address.ts': address('string'),
    'main.ts':
      "import type { Order } from './model.js';\n// Uses an `@encoder`.\nexport type Orders = Order[];",
  });
  const lint = (...files) =>
    run(
      process.execPath,
      [join(ROOT, 'node_modules', eslint, 'bin/eslint.js'), ...files],
      editor.folder,
    );

  test('does not load the generator for a file with no encoder', () => {
    expect(lint('main.ts')).toEqual({ status: 0, stdout: '', stderr: '' });
  });

  test('passes a healthy project, and fails a stale one', () => {
    expect(lint('.')).toEqual({ status: 0, stdout: '', stderr: 'generator loaded\n' });
    editor.write({ 'model.ts': ORDER.replace('id:', 'key:') });
    expect(lint('.')).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(/3:18 .*Order has changed.*rowsmith\/valid-encoder/),
    });
  });
});

test("the rule's page is reported as it is marked", () => {
  const page = readFileSync(join(ROOT, 'docs/rules/valid-encoder.md'), 'utf8');
  const [wrong, right, stale] = blocksOf(page).map(({ text }) => text);
  const editor = generated({ 'model.ts': right });
  expect(editor.compile()).toBe('');
  for (const text of [wrong, right, stale]) {
    const marked = text
      .split('\n')
      .flatMap((line, at) => (line.includes('// reported') ? [at + 1] : []));
    const messages = editor.lint('model.ts', { text });
    expect(messages.map(({ line }) => line)).toEqual(marked);
    if (text !== right) expect(page).toContain(messages[0].message);
  }

  const fixes = editor.lint('model.ts', { text: wrong }).map(({ suggestions }) => suggestions[0]);
  expect(fixes.reduceRight(withSuggestion, wrong).replaceAll(' // reported', '')).toBe(right);
});
