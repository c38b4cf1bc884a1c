import { beforeAll, expect, test } from 'vitest';
import { COMPILERS, Project, STRICTEST, ddlOf, model, tsconfig } from '../support/project.js';

const WIDE = Array.from({ length: 1100 }, (_, at) => `f${at}`);

/** For each name: a type, and its columns with `!` for NOT NULL. */
const CASES = {
  Imported: ['Person', 'id INT!,name STRING!,email STRING'],
  Namespaced: ['shared.Geo.Point', 'x DOUBLE!,y DOUBLE!'],
  Inline: [`import('./shared.js').Person['id']`, 'value INT!'],
  Picked: [`Pick<Person, 'email' | 'id'>`, 'id INT!,email STRING'],
  Omitted: [`Omit<Person, 'name'>`, 'id INT!,email STRING'],
  Loosened: ['Partial<Readonly<Person>>', 'id INT,name STRING,email STRING'],
  Tightened: ['Required<Person>', 'id INT!,name STRING!,email STRING!'],
  Joined: [`Pick<Person, 'id'> & { at: Date }`, 'id INT!,at TIMESTAMP!'],
  Extended: ['Employee', 'id INT!,name STRING!,email STRING,salary DECIMAL(8,2)!'],
  Paged: ['Page<Int | null>', 'items ARRAY<INT>!,next STRING'],
  Twice: ['{ a: Box<Int>; b: Box<string> }', 'a STRUCT<held: INT!>!,b STRUCT<held: STRING!>!'],
  Conditional: [`{ v: Person['id'] extends number ? bigint : string }`, 'v BIGINT!'],
  Keyed: [`Record<'b' | 'a', Float>`, 'a FLOAT!,b FLOAT!'],
  Indexed: ['{ v: { [key: string]: Int[] } }', 'v MAP<STRING, ARRAY<INT>>!'],
  FromConstant: ['{ size: (typeof shared.SIZES)[number] }', 'size STRING!'],
  OpenUnion: [`{ v: 'a' | (string & {}) }`, 'v STRING!'],
  Labelled: ['[x: Int, y: string | null]', '_1 INT!,_2 STRING'],
  BrandedInt: [`{ id: Int & { readonly __brand: 'Id' } }`, 'id INT!'],
  ByDay: ['{ v: Record<IsoDate, Int> }', 'v MAP<DATE, INT>!'],
  Frozen: [
    'Deep<{ qty: Int; price: Decimal<4, 2>[]; at: Date | null }>',
    'qty INT!,price ARRAY<DECIMAL(4,2)>!,at TIMESTAMP',
  ],
  Graded: ['{ v: (1 | 2) & TinyInt }', 'v TINYINT!'],
  Patterned: ["{ v: `a${string}` | 'zz' }", 'v STRING!'],
  Both: ['{ v: { a: Int }[] & { b: Int }[] }', 'v ARRAY<STRUCT<a: INT!, b: INT!>>!'],
  Int64: ['{ v: number | bigint }', 'v BIGINT!'],
  Listed: ['{ v: Names }', 'v ARRAY<STRING>!'],
  Wide: [
    `{ ${WIDE.map((key) => `${key}?: Int;`).join(' ')} }`,
    WIDE.map((key) => `${key} INT`).join(),
  ],
  OnlyNull: ['{ v: null }', 'v VOID'],
  Inferred: [
    'z.infer<typeof shared.Signup>',
    'user STRING!,age DOUBLE,plan STRING!,id STRING!,tags ARRAY<STRING>',
  ],
  Homonyms: [
    `{ ours: Person; theirs: import('./other.js').Person; date: import('./other.js').Date }`,
    'ours STRUCT<id: INT!, name: STRING!, email: STRING>!,theirs STRUCT<alias: STRING!>!,date STRUCT<day: DOUBLE!>!',
  ],
  Retagged: [`Pick<shared.Tagged, 'placedAt'>`, 'placed STRING!'],
  Defaulted: [`Omit<shared.Tagged, 'placedAt'>`, 'size INT!'],
};

let project;
let encoders;

beforeAll(async () => {
  const types = Object.entries(CASES).map(
    ([name, [type]]) => `/** @encoder */\nexport type ${name} = ${type};`,
  );
  project = new Project({
    'tsconfig.json': tsconfig({ ...STRICTEST, skipLibCheck: true }),
    'other.ts': 'export interface Person { alias: string }\nexport interface Date { day: number }',
    'shared.ts': model(`
      import { z } from 'zod';
      export interface Human { id: Int; name: string; email?: string }
      export type Person = Human;
      export namespace Geo { export interface Point { x: number; y: number } }
      export const SIZES = ['s', 'm'] as const;
      export const Signup = z.object({
        user: z.string(),
        age: z.number().nullable(),
        plan: z.enum(['free', 'paid']),
        id: z.string().brand<'Id'>(),
        tags: z.array(z.string()).optional(),
      });
      export interface Tagged {
        /** @column placed */
        placedAt: string;
        /**
         * Mail sales@example.com.
         * @default 3
         */
        size: Int;
      }`),
    'model.ts': model(`
      import type { z } from 'zod';
      import type { Human as Person } from './shared.js';
      import type * as shared from './shared.js';
      interface Employee extends Person { salary: Decimal<8, 2> }
      interface Page<T> { items: T[]; next: string | null }
      interface Names extends Array<string> {}
      type Deep<T> = T extends object ? { readonly [K in keyof T]: Deep<T[K]> } : T;
      interface Box<T> { held: T }
      export interface Unrelated { run: () => void; loose: any; tree: Unrelated }
      ${types.join('\n')}`),
  });
  encoders = await project.encoders();
});

test.each(Object.entries(CASES))('%s', (name, [, columns]) => {
  expect(ddlOf(encoders[`${name}Encoder`]).replaceAll(' NOT NULL', '!')).toBe(columns);
});

test.each([
  ['Graded', 2, 3],
  ['Patterned', 'ab', 'z'],
  ['Patterned', 'zz', 'zzz'],
])('%s takes %j but not %j', (name, good, bad) => {
  const { safeParse } = encoders[`${name}Encoder`];
  expect([safeParse({ v: good }).success, safeParse({ v: bad }).success]).toStrictEqual([
    true,
    false,
  ]);
});

test('@default gives no default', () => {
  expect(encoders.DefaultedEncoder.safeParse({}).success).toBe(false);
});

// zod 4 does not compile on TypeScript 5.0.
test.each(COMPILERS.slice(1))('the file compiles on %s', (compiler) => {
  expect(project.compile(compiler)).toBe('');
});

test('a project without strictNullChecks keeps its nullable columns, and compiles', async () => {
  const loose = new Project({
    'tsconfig.json': tsconfig({ strict: false }),
    'model.ts': model(`/** @encoder */
      export interface T { a: Int | null; b?: string; c: Option<{ d: Date }>; e: string }`),
  });
  expect(ddlOf((await loose.encoders()).TEncoder)).toBe(
    'a INT,b STRING,c STRUCT<d: TIMESTAMP NOT NULL>,e STRING NOT NULL',
  );
  expect(loose.compile()).toBe('');
});
