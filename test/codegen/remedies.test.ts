import { beforeAll, describe, expect, test } from 'vitest';
import { COMPILERS, Project, tsconfig } from '../support/project.js';
import { declarationIn } from '../support/remedies.js';
import { expectRoundTrips } from '../support/round-trip.js';

const FREEZE = 'Object.freeze(this);';
const named = (more) =>
  `export class C { constructor(readonly name: string) { ${FREEZE} } ${more} }`;

const sourceOf = ([, declarations, type, sample]) => `import { bean } from 'rowsmith';
  let seq = 0;
  ${declarations}
  /** @encoder */
  export interface T { v: ${type} }
  export const sample: T = { v: ${sample} };`;

function projectOf(cases) {
  const files = cases.map((one, at) => [`case${at}.ts`, sourceOf(one)]);
  const options = tsconfig({ exactOptionalPropertyTypes: true });
  return new Project({ 'tsconfig.json': options, ...Object.fromEntries(files) });
}

function testSamples(project, cases) {
  test.each(cases.map(([title], at) => [title, at]))('%s', async (_, at) => {
    const { sample } = await project.import(`case${at}`);
    const { TEncoder } = await project.import(`case${at}.encoders`);
    expectRoundTrips(TEncoder, sample);
    const { v } = TEncoder.fromRow(TEncoder.toRow(sample));
    expect([TEncoder.toRow({ v }), Object.isFrozen(v)]).toStrictEqual([
      TEncoder.toRow(sample),
      Object.isFrozen(sample.v),
    ]);
  });
  test.each(COMPILERS)('compiles on %s', (compiler) => expect(project.compile(compiler)).toBe(''));
}

describe('a frozen class needs no bean for', () => {
  const CASES = [
    ['a counter', named('readonly id = ++seq;'), 'C', "new C('a')"],
    [
      'a random value and an object',
      named('readonly id = Math.random(); readonly at = new Date(++seq);'),
      'C',
      "new C('a')",
    ],
    [
      'a counter in its constructor',
      `export class C { static n = 0; readonly id: number; constructor() { this.id = C.n++; ${FREEZE} } }`,
      'C',
      'new C()',
    ],
  ];
  const project = projectOf(CASES);
  beforeAll(() => void project.generate());
  testSamples(project, CASES);
});

describe('the printed bean reads back a class that is', () => {
  const computed = 'a = 1; get twice() { return this.a * 2; }';
  const CASES = [
    [
      'frozen, with a counter',
      named('readonly id = ++seq; get label() { return this.name; }'),
      'C',
      "new C('a')",
    ],
    [
      'frozen, with a counter and a factory',
      `export class C { readonly id = ++seq; private constructor(readonly n: number) { ${FREEZE} } static of(n: number) { return new C(n); } }`,
      'C',
      'C.of(1)',
    ],
    [
      'in a namespace',
      `export namespace A.B { export class C { ${computed} } }`,
      'A.B.C',
      'new A.B.C()',
    ],
    [
      'an expression with a name of its own',
      `export const C = class Inner { ${computed} };`,
      'InstanceType<typeof C>',
      'new C()',
    ],
    [
      'made by a factory that converts',
      'export class C { private constructor(private cents: number) {} static of(cents: number) { return new C(cents * 100); } getCents() { return this.cents; } }',
      'C',
      'C.of(2)',
    ],
    [
      'made by no factory that fits',
      'export class C { private constructor(readonly n: number) {} static readonly one = new C(1); }',
      'C',
      'C.one',
    ],
    [
      'made from an object with an optional key',
      'export class C { private constructor(readonly a: number, readonly b?: string) {} static of(all: { a: number; b?: string }) { return new C(all.a, all.b); } }',
      'C',
      'C.of({ a: 1 })',
    ],
  ];
  const project = projectOf(CASES);
  beforeAll(() => {
    project
      .problems()
      .forEach((problem, at) =>
        project.write({ [`case${at}.ts`]: `${sourceOf(CASES[at])}\n${declarationIn(problem)}` }),
      );
    project.generate();
  });
  testSamples(project, CASES);
});

test('a frozen class with a counter that cannot be copied fails the build, and says what its bean loses', async () => {
  const source = sourceOf(['', named('readonly id = ++seq; #check() {}'), 'C', "new C('a')"]);
  const project = new Project({ 'model.ts': source });
  const [problem] = project.problems();
  expect(problem.remedy).toContain('This bean would lose id');
  project.write({ 'model.ts': `${source}\n${declarationIn(problem)}` });
  expect((await project.encoders()).TEncoder.fromRow([['a']]).v.name).toBe('a');
});

test('the printed codec names a class in a namespace', () => {
  const source = sourceOf([
    '',
    'export namespace A { export abstract class C { n = 1 } }',
    'A.C',
    'null!',
  ]);
  expect(new Project({ 'model.ts': source }).problems()[0].remedy).toContain('codec<A.C, string>');
});

test('the printed instance of a generic type meets its constraints', () => {
  const generic =
    'export interface G<N extends number, O extends { n: N }, D = boolean> { n: N; o: O; d: D }';
  const project = new Project({ 'model.ts': `/** @encoder */\n${generic}` });
  const [instance] = /export type .*>/.exec(project.problems()[0].remedy);
  project.write({ 'model.ts': `${generic}\n/** @encoder */\n${instance}` });
  project.generate();
  expect(project.compile()).toBe('');
});
