import { beforeAll, describe, expect, test } from 'vitest';
import { COMPILERS, Project, STRICTEST, ddlOf, model, tsconfig } from '../support/project.js';
import { jsonLines } from '../support/remedies.js';
import { expectRoundTrips } from '../support/round-trip.js';

const tagged = (type, others = '', line = '') =>
  model(`${others}\n/** @encoder ${line} */\nexport type T = ${type};`);
const doubling = Array.from(
  { length: 40 },
  (_, at) => `interface L${at} { a: L${at + 1}; b: L${at + 1} }`,
);

describe('a type that no table can hold gets the smallest @json line that mends it', () => {
  const CASES = [
    ['{ next: T | null }', '', 'a cycle, T.next → T', 'T.next'],
    ['{ left?: T; right?: T }', '', 'a cycle', 'T'],
    [
      '{ a: A }',
      'interface A { b: B[] } interface B { back: Map<string, A> }',
      'A.b → B.back → A',
      'B.back',
    ],
    [
      '{ x: X; y: Y }',
      'interface X { x?: X } interface Y { "y.y": Option<Y>[] }',
      'a cycle',
      'X.x, Y."y.y"',
    ],
    ['{ a: { b: { t: T[] } } }', '', 'a cycle', 'T.a.b.t'],
    [`{ op: 'n'; n: Int } | { op: '+'; l: T; r: T }`, '', 'a cycle', 'T'],
    ['{ nest: Nest }', 'type Nest = Nest[];', 'Nest → Nest', 'Nest'],
    [
      'Node<Int>',
      'export class Node<V> { kids: Node<V>[] = []; constructor(public v: V) {} }',
      'a cycle',
      'Node.kids',
    ],
    [
      'L0',
      `${doubling.join('\n')} interface L40 { v: Int }`,
      'has 1,099,511,627,776 leaf columns, and the limit is 10,000. L1 adds',
      'L13',
    ],
    ['string | number', '', 'no column can hold', 'T'],
    ['{ a: string; [key: string]: unknown }', '', 'index signature', 'T'],
    ['unknown[]', '', 'is unknown', 'T'],
  ];
  const files = (lines) =>
    Object.fromEntries(
      CASES.map(([type, others], at) => [`case${at}.ts`, tagged(type, others, lines[at])]),
    );
  const project = new Project({ 'tsconfig.json': tsconfig(STRICTEST), ...files([]) });
  let problems;
  beforeAll(() => {
    const all = project.problems();
    problems = CASES.map((_, at) => all.filter(({ file }) => file.endsWith(`case${at}.ts`)));
  });

  test.each(CASES.map(([type, , ...rest], at) => [type, ...rest, at]))(
    '%s',
    (_, message, line, at) => {
      expect(problems[at]).toMatchObject([{ message: expect.stringContaining(message) }]);
      expect(jsonLines(problems[at])).toStrictEqual([`@json ${line}`]);
    },
  );

  test.each(COMPILERS)('and then compiles on %s', (compiler) => {
    project.write(files(problems.map((found) => jsonLines(found)[0])));
    project.generate();
    expect(project.compile(compiler)).toBe('');
  });
});

test.each([
  ['Inner', 'a STRING,list ARRAY<STRING>,sub STRUCT<x: INT, y: INT>'],
  ['Renamed', 'a STRING,list ARRAY<STRING>,sub STRUCT<x: INT, y: INT>'],
  ['Inner.x', 'a STRUCT<x: STRING>,list ARRAY<STRUCT<x: STRING>>,sub STRUCT<x: STRING, y: INT>'],
  ['Sub.x, T.list', 'a STRUCT<x: INT>,list STRING,sub STRUCT<x: STRING, y: INT>'],
  ['ns.Sub', 'a STRUCT<x: INT>,list ARRAY<STRUCT<x: INT>>,sub STRING'],
])('@json %s', async (line, columns) => {
  const project = new Project({
    'other.ts': model(
      'export interface Inner { x: Int }\nexport interface Sub extends Inner { y: Int }',
    ),
    'model.ts': tagged(
      '{ a: Renamed; list: Renamed[]; sub?: ns.Sub }',
      `import type { Inner as Renamed } from './other.js';\nimport type * as ns from './other.js';`,
      `@json ${line}`,
    ),
  });
  expect(ddlOf((await project.encoders()).TEncoder).replaceAll(' NOT NULL', '')).toBe(columns);
});

test.each([
  ['{ a: Inner }', '@json Iner', 'uses no type named Iner', 'Did you mean Inner?'],
  ['{ a: Inner }', '@json Inner.valeu', 'there is no field valeu', 'Did you mean value?'],
  ['{ a: Inner }', '@json', '@json has no text', 'List types'],
  ['{ a: string | Date }', '@json T.a', 'could not be told apart', 'tag'],
  ['{ a: { x: Date } | { x: string } }', '@json T.a', 'could not be told apart', 'tag'],
  ['{ a: { run: () => void } }', '@json T.a', 'no column can hold', '@transient'],
  ['{ a: any[] }', '@json T.a', 'T.a[] is any', 'declare it unknown'],
  ['Grow<Int>', '', 'Grow goes on making new types', 'codec'],
  ['Grow<Int>', '@json Grow.more', 'Grow goes on making new types', 'codec'],
])('%s with %j is refused', (type, line, message, remedy) => {
  const others = 'interface Inner { value: Int } interface Grow<V> { v: V; more?: Grow<[V, V]> }';
  expect(new Project({ 'model.ts': tagged(type, others, line) }).problems()).toMatchObject([
    { message: expect.stringContaining(message), remedy: expect.stringContaining(remedy) },
  ]);
});

test('a variant can be added later, and its name never clashes', async () => {
  const source = `{ type: 'type'; a: Int } | { type: 'A-b'; a: Int } | { type: 'a.B'; a: Int } | {
    /** @whenMissing null */
    type: '2d';
    a: Int;
  }`;
  const { TEncoder } = await new Project({ 'model.ts': tagged(source) }).encoders();
  const names = TEncoder.schema.fields.map(({ name }) => name);
  expect(names).toStrictEqual(['type', 'type_type', 'A_b', 'a_B_2', 'type_2d']);
  const older = { ...TEncoder.schema, fields: TEncoder.schema.fields.slice(0, -1) };
  expect(TEncoder.bind(older).missing).toStrictEqual(['type_2d']);
});

test('members without a tag come back as themselves, or are refused', async () => {
  const type = '{ a: { id: number | bigint } | { id: number | bigint; at: Date } }';
  const { TEncoder } = await new Project({ 'model.ts': tagged(type, '', '@json T.a') }).encoders();
  for (const a of [{ id: 2n ** 60n }, { id: 1, at: new Date(0) }])
    expectRoundTrips(TEncoder, { a });
  const lookalike = { a: { id: 1, at: '1970-01-01T00:00:00Z' } };
  expect(() => TEncoder.toRow(lookalike)).toThrow('read back as another member');
});
