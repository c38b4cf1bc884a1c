import { join } from 'node:path';
import { expect, test } from 'vitest';
import { CASES, Sources, applied, lintText } from './lint.js';

const DECLARATIONS = `
export declare const email: string | null | undefined;
export declare const emails: (string | null)[];
export declare const loose: any;
`;

test.each([
  [
    'fp-ts, by name',
    "import { some } from 'fp-ts/Option';\nsome(email);",
    "import { fromNullable } from 'fp-ts/Option';\nfromNullable(email);",
  ],
  [
    'fp-ts, with the name taken',
    "import { some } from 'fp-ts/Option';\nexport const f = (fromNullable: 1) => [some(email), some(fromNullable)];",
    "import { some, fromNullable as fromNullable2 } from 'fp-ts/Option';\nexport const f = (fromNullable: 1) => [fromNullable2(email), some(fromNullable)];",
  ],
  [
    'fp-ts, a map',
    "import { map, of } from 'fp-ts/Option';\nmap(() => email)(of(1));",
    "import { of, chainNullableK } from 'fp-ts/Option';\nchainNullableK(() => email)(of(1));",
  ],
  [
    'fp-ts, with no Option imported',
    'import * as A from "fp-ts/lib/Array.js"\nA.head(emails);',
    'import * as A from "fp-ts/lib/Array.js"\nimport * as O from "fp-ts/lib/Option.js"\nO.flatMap(A.head(emails), O.fromNullable);',
  ],
  [
    'Effect 3',
    "import { Option } from 'effect3';\nOption.map(Option.some(1), () => email);",
    "import { Option } from 'effect3';\nOption.flatMapNullable(Option.some(1), () => email);",
  ],
  [
    'Effect 4, in a pipe',
    "import { Array, pipe } from 'effect';\npipe(emails, Array.head);",
    "import { Array, pipe, Option } from 'effect';\npipe(emails, Array.head, Option.flatMap(Option.fromNullishOr));",
  ],
  [
    'purify-ts, with Maybe imported as a type',
    "import type { Maybe, Either } from 'purify-ts';\nimport { Just } from 'purify-ts';\nexport type E = Either<1, Maybe<1>>;\nJust(email);",
    "import { Maybe, type Either } from 'purify-ts';\nexport type E = Either<1, Maybe<1>>;\nMaybe.fromNullable(email);",
  ],
  [
    'ts-results-es, whose fromNullable keeps undefined',
    "import { Some } from 'ts-results-es';\nSome(1).map(() => email);",
    "import { Some, Option } from 'ts-results-es';\nSome(1).andThen(() => Option.fromNullish(email));",
  ],
  [
    'oxide.ts, whose from drops 0 and the empty string',
    "import { Some } from 'oxide.ts';\nemails.map(Some);",
    "import { Option } from 'oxide.ts';\nemails.map(Option.nonNull);",
  ],
  [
    'Boxed',
    "import { Option } from '@swan-io/boxed';\nOption.fromNull(email);",
    "import { Option } from '@swan-io/boxed';\nOption.fromNullable(email);",
  ],
  [
    'rowsmith, a lookup',
    "import { some } from 'rowsmith/option';\nsome((loose as Record<string, string>)['a']);",
    "import { Option } from 'rowsmith/option';\nOption.lookup((loose as Record<string, string>), 'a');",
  ],
  [
    'monet, whose named imports Node cannot load',
    "import M from 'monet';\nM.Some(loose);",
    "import M from 'monet';\nM.Maybe.fromNull(loose);",
  ],
  [
    'a home-made literal',
    "import type { Maybe } from './support/maybe';\nexport const m: Maybe<1> = { type: 'Just', item: loose };",
    "import type { Maybe } from './support/maybe';\nimport { fromNullable } from './support/maybe';\nexport const m: Maybe<1> = fromNullable(loose);",
  ],
])('%s', (_, before, after) => {
  const [{ suggestions }] = lintText(before + DECLARATIONS);
  const mended = applied(before + DECLARATIONS, suggestions[0]);
  expect(mended).toBe(after + DECLARATIONS);

  const path = join(CASES, 'mended.ts');
  const sources = new Sources(
    { [path]: mended },
    { noUnusedLocals: true, verbatimModuleSyntax: true },
  );
  expect([...sources.compileErrors(path), ...sources.lint(path)]).toEqual([]);
});

test.each([
  'O.some(null)',
  'O.some(email ?? null)',
  "(text: string) => O.some(text === 'NULL' ? null : text)",
  "O.map((text: string) => { if (text === 'NULL') return null; return text; })",
  'column.hasDefault ? O.some(column.default) : O.none',
  'email === undefined ? O.none : O.some(email)',
  "'default' in column ? O.some(column.default) : O.none",
  'loose.default === undefined || loose.default === 0 ? O.none : O.some(loose.default)',
  'Option.fromUndefinedOr(email)',
])('%s may mean its null, and has no suggestion', (code) => {
  const messages = lintText(`import * as O from 'fp-ts/Option';
import { Option } from 'effect';
declare const column: { default?: string | null; hasDefault: boolean };
export const made = ${code};${DECLARATIONS}`);
  expect(messages.map(({ suggestions }) => suggestions)).toEqual([undefined]);
});
