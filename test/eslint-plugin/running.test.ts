import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { Project } from '../support/project.js';
import { ROOT, Sources, applied } from './lint.js';

const page = readFileSync(join(ROOT, 'docs/lint.md'), 'utf8');

/** For each library: its imports, how to list what an Option holds, and steps that let a null in. */
const LIBRARIES = {
  'fp-ts': [
    "import * as O from 'fp-ts/lib/Option.js';\nimport * as A from 'fp-ts/lib/Array.js';",
    (it) => (it._tag === 'Some' ? [it.value] : []),
    ['O.some(read())', 'O.map(read)(O.some(1))', 'A.head([read()])', 'O.tryCatch(read)'],
  ],
  effect: [
    "import { Array, Option } from 'effect';",
    (it) => (it._tag === 'Some' ? [it.value] : []),
    ['Option.some(read())', 'Option.some(1).pipe(Option.map(read))', 'Array.head([read()])'],
  ],
  effect3: [
    "import { Option } from 'effect3';",
    (it) => (it._tag === 'Some' ? [it.value] : []),
    ['Option.some(read())', 'Option.map(Option.some(1), read)'],
  ],
  'purify-ts': [
    "import { Just, Maybe } from 'purify-ts';",
    (it) => it.toList(),
    ['Just(read())', 'Just(1).map(read)', 'Maybe.encase(read)'],
  ],
  'true-myth': [
    "import Maybe, { just } from 'true-myth/maybe';",
    (it) => (it.isJust ? [it.value] : []),
    [
      'Maybe.just(read())',
      'just(read())',
      '[read()].map(just)[0]',
      'just(1).map(() => read())',
      'just(1).map(read)',
      'just(1).map((n) => { if (n > 1) return "big"; return read(); })',
    ],
  ],
  monet: [
    "import { Maybe, Some } from 'monet';",
    (it) => it.toArray(),
    ['Some(read())', 'Maybe.of(read())', 'Maybe.fromUndefined(read())', 'Some(1).map(read)'],
  ],
  'typescript-optional': [
    "import { Optional } from 'typescript-optional';",
    (it) => (it.isPresent() ? [it.get()] : []),
    ['Optional.of(read())', 'Optional.ofNonNull(read())'],
  ],
  'ts-results-es': [
    "import { Some } from 'ts-results-es';",
    (it) => (it.isSome() ? [it.value] : []),
    ['Some(read())', 'Some(1).map(read)'],
  ],
  'oxide.ts': [
    "import { Some } from 'oxide.ts';",
    (it) => (it.isSome() ? [it.unwrap()] : []),
    ['Some(read())', 'Some(1).map(() => read())'],
  ],
  Boxed: [
    "import { Option } from '@swan-io/boxed';",
    (it) => (it.isSome() ? [it.value] : []),
    ['Option.Some(read())', 'Option.Some(1).map(read)'],
  ],
  rowsmith: ["import { some } from 'rowsmith/option';", (it) => [...it], ['some(read())']],
  'ts-option': [
    "import { some } from 'ts-option';",
    (it) => it.toArray,
    ['some(read())', 'some(1).map(read)'],
  ],
  pratica: [
    "import { Just } from 'pratica';",
    (it) => (it.isJust() ? [it.value()] : []),
    ['Just(read())', 'Just(1).map(read)'],
  ],
};

const moduleOf = (imports, step) => `${imports}
/** @interop */
const read = (): string => (globalThis as { given?: string }).given!;
export const make = () => ${step};
`;

/** The rules, with the option that the docs give for the library. */
function rulesFor(library) {
  const option = new RegExp(`^\\| ${library} +\\| \`({.*?})\``, 'm').exec(page)?.[1];
  const setting = option ? ['error', JSON.parse(option)] : 'error';
  return { 'rowsmith/no-some-null': setting, 'rowsmith/no-interop-lookup': setting };
}

describe.each(Object.entries(LIBRARIES))('%s', (library, [imports, held, steps]) => {
  const project = new Project({});
  const rules = rulesFor(library);
  const inFiles = (prefix, texts) =>
    Object.fromEntries(texts.map((text, index) => [project.path(`${prefix}${index}.ts`), text]));
  const before = new Sources(
    inFiles(
      'before',
      steps.map((step) => moduleOf(imports, step)),
    ),
  );

  async function outcomes(name, text) {
    project.write({ [name]: text });
    const { make } = await import(project.path(name));
    return [null, '', 'ada'].map((given) => {
      globalThis.given = given;
      try {
        return held(make());
      } catch {
        return 'throws';
      }
    });
  }

  test('each suggestion, when run, gives None for null and keeps any other value', async () => {
    const mended = Object.entries(before.files).map(([path, text]) => {
      const messages = before.lint(path, { rules });
      expect(
        messages.map(({ suggestions }) => suggestions?.length),
        text,
      ).toEqual([1]);
      return applied(text, messages[0].suggestions[0]);
    });
    const after = new Sources(inFiles('after', mended));
    for (const [index, [path, text]] of Object.entries(after.files).entries()) {
      const [onNull] = await outcomes(`before${index}.ts`, moduleOf(imports, steps[index]));
      expect([[null], 'throws'], steps[index]).toContainEqual(onNull);
      expect([...after.compileErrors(path), ...after.lint(path, { rules })], text).toEqual([]);
      expect(await outcomes(`after${index}.ts`, text), text).toEqual([[], [''], ['ada']]);
    }
  });
});

test.each([
  ['without', {}],
  ['with', rulesFor('option-t')],
])('option-t, which has no fromNullable for its Option, is reported %s the option', (_, rules) => {
  const path = join(ROOT, 'fixtures/lint-cases/option-t.ts');
  const imports = "import { createSome } from 'option-t/plain_option/option';";
  const sources = new Sources({ [path]: moduleOf(imports, '[createSome(read()), createSome(1)]') });
  expect(sources.compileErrors(path)).toEqual([]);
  expect(sources.lint(path, { rules })).toMatchObject([{ line: 4, column: 28 }]);
});
