import { describe, expect, test } from 'vitest';
import { COMPILERS, Project, model } from '../support/project.js';

const faultyFiles = (output) =>
  [...new Set(output.match(/^[\w.]+(?=\(\d+,\d+\): error)/gm))].sort();

describe('a type that changed after its file was generated', () => {
  const CHANGES = [
    ['{ a: Int }', '{ a: Int; b: string }'],
    ['{ a: Int }', '{ a: Int; b?: string }'],
    ['{ a: Int; b?: string }', '{ a: Int }'],
    ['{ a: Int }', '{ b: Int }'],
    ['{ a: Int }', '{ a: number }'],
    ['{ a: Int }', '{ a: SafeInt }'],
    ['{ a: Int }', '{ a: Int | null }'],
    ['{ a: Int | null }', '{ a: Int }'],
    ['{ a: Int }', '{ a?: Int }'],
    ['{ a: Decimal<10, 2> }', '{ a: Decimal<10, 3> }'],
    ['{ a: string }', '{ a: IsoDate }'],
    [`{ a: 'x' | 'y' }`, `{ a: 'x' | 'y' | 'z' }`],
    [`{ a: 'x' | 'y' }`, '{ a: string }'],
    ['{ a: Int[] }', '{ a: Set<Int> }'],
    ['{ a: Option<{ b: Int }[]> }', '{ a: Option<{ b: Int; c?: Int }[]> }'],
    ['{ a: Map<string, Int> }', '{ a: Map<string, Float> }'],
    ['[Int, Int]', '[Int, Int, Int]'],
    ['Int', 'number'],
    ['{ a: Record<string, Int> }', '{ a: Record<IsoDate, Int> }'],
    ['{ a: string }', '{ a: any }'],
    [`{ k: 'a'; x: Int } | { k: 'b' }`, `{ k: 'a'; x: Int } | { k: 'b' } | { k: 'c' }`],
    [`{ k: 'a'; x: Int } | { k: 'b' }`, `{ k: 'a'; x: Int } | { k: 'b' | 'c' }`],
    [`{ k: 'a'; x: Int } | { k: 'b' }`, `{ k: 'a'; x: Int } | { k: 'b'; y?: Int }`],
    ['C; export class C { a: Int = 0 }', 'C; export class C { a: Int = 0; b?: Int }'],
    ['C; export class C { a: Int = 0 }', 'C; export class C { a: Int = 0; getB() { return 1; } }'],
    ['C; export class C { a: Int = 0 }', 'C; export class C { a: number = 0 }'],
  ];
  const sources = (side) =>
    Object.fromEntries(
      CHANGES.map((types, at) => [
        `t${at}.ts`,
        model(`/** @encoder */\nexport type T = ${types[side]};`),
      ]),
    );

  test.each(COMPILERS)('fails %s', (compiler) => {
    const project = new Project(sources(0));
    project.generate();
    expect(project.compile(compiler)).toBe('');
    project.write(sources(1));
    expect(faultyFiles(project.compile(compiler))).toStrictEqual(
      CHANGES.map((_, at) => `t${at}.encoders.ts`).sort(),
    );
  });
});

test.each(COMPILERS)('%s refuses the wrong values', (compiler) => {
  const project = new Project({
    'model.ts': model('/** @encoder */\nexport interface Foo { a: Int; b: string }'),
    'use.ts': model(`
      import { bean, type Batch, type Encoder } from 'rowsmith';
      import { fromArrow, toArrow } from 'rowsmith/arrow';
      import { FooEncoder } from './model.encoders.js';

      const small: Int = 3;
      export const wider: SafeInt = small;
      export const right: { a: number; b: string }[] = fromArrow(toArrow([], FooEncoder), FooEncoder);

      class Legacy {
        private constructor() {}
        label = '';
        fetch(): Int { return 1; }
        put(_: Int): void {}
      }
      bean(Legacy, { b: { get: 'fetch', set: 'put' }, label: false }, {
        create(fields) {
          fields.b.toFixed();
          // @ts-expect-error: it was left out
          fields.label;
          throw new Error();
        },
      });
      // @ts-expect-error: there is no such method
      bean(Legacy, { b: { get: 'fetch', set: 'putt' } });
      // @ts-expect-error: a getter takes no argument
      bean(Legacy, { b: { get: 'put' } });
      // @ts-expect-error: b is missing
      toArrow([{ a: 1 }], FooEncoder);
      const partial: { a: Int }[] = [];
      // @ts-expect-error: the values do not get to widen the type
      toArrow(partial, FooEncoder);
      // @ts-expect-error: a is no string
      FooEncoder.toRow({ a: '1', b: '' });
      // @ts-expect-error: an encoder is invariant
      export const loose: Encoder<{ a: Int }> = FooEncoder;
      // @ts-expect-error: only rowsmith makes batches
      export const batch: Batch = { schema: FooEncoder.schema, length: 0 };
      // @ts-expect-error: a decimal is text
      export const price: Decimal<10, 2> = 1.5;
      // @ts-expect-error: data is there only after a success
      FooEncoder.safeParse({}).data;`),
  });
  project.generate();
  expect(project.compile(compiler)).toBe('');
});
