import { beforeAll, describe, expect, test } from 'vitest';
import { COMPILERS, Project, STRICTEST, ddlOf, model, tsconfig } from '../support/project.js';
import { declarationIn } from '../support/remedies.js';
import { ROUTES } from '../support/round-trip.js';

const withBean = (source) =>
  `import { bean, codec } from 'rowsmith';\nvoid [bean, codec];\n${model(source)}`;
const files = (sources) =>
  Object.fromEntries(sources.map((source, at) => [`case${at}.ts`, withBean(source)]));
const strictest = { 'tsconfig.json': tsconfig(STRICTEST) };

/** A case's file exports the class `C`, and a `sample` of it that must come back as it was. */
async function expectSample(project, at, row) {
  const { sample } = await project.import(`case${at}`);
  const { CEncoder } = await project.import(`case${at}.encoders`);
  expect(CEncoder.toRow(sample)).toStrictEqual(row);
  for (const route of Object.values(ROUTES)) {
    const copy = route(CEncoder, sample);
    expect([copy, CEncoder.toRow(copy)]).toStrictEqual([sample, row]);
  }
}

describe('a class', () => {
  const CASES = [
    [
      'with private parameters',
      'constructor(private readonly n: Int) {} getN() { return this.n; }',
      'new C(1)',
      [1],
    ],
    [
      'whose parameters have other names',
      '#x: Int; b: string; constructor(s: string, n: Int) { this.#x = n; this.b = s; } get a() { return this.#x; }',
      `new C('b', 1)`,
      ['b', 1],
    ],
    [
      'whose constructor changes its argument',
      'readonly cents: Int; constructor(cents: Int) { this.cents = cents * 100; }',
      'new C(2)',
      [200],
    ],
    [
      'that takes an object',
      'readonly a: Int; readonly b: string[]; constructor(props: { a: Int; b: string[] }) { this.a = props.a; this.b = [...props.b]; Object.freeze(this); }',
      `new C({ a: 1, b: ['x'] })`,
      [1, ['x']],
    ],
    [
      'that takes a partial self',
      'a: Int = 0; b?: string; constructor(init: Partial<C> = {}) { Object.assign(this, init); }',
      'new C({ a: 1 })',
      [1, null],
    ],
    [
      'with a parameter that is no field',
      'a: Int; constructor(scale = 1, a: Int = 0) { this.a = a * scale; }',
      'new C(2, 3)',
      [6],
    ],
    [
      'with a default that was cleared',
      `a: string | undefined; constructor(a: string | undefined = 'x') { this.a = a; }`,
      'Object.assign(new C(), { a: undefined })',
      [null],
    ],
    [
      'with overloads',
      'readonly a: Int; constructor(); constructor(a: Int); constructor(a?: Int) { this.a = a ?? 0; }',
      'new C(4)',
      [4],
    ],
    [
      'with statics, methods and constants',
      'static count = 0; private readonly max = 9; a: Int = 0; twice() { return this.a * this.max; } getA() { return this.a; } issue() { return true; }',
      'new C()',
      [0],
    ],
    [
      'with odd names',
      `'a-b' = 1; private u = ''; getURL() { return this.u; } setURL(u: string) { this.u = u; }`,
      'new C()',
      [1, ''],
    ],
    ['with a number for a name', 'a: Int = 1; 0 = 2;', 'Object.assign(new C(), { a: 5 })', [5, 2]],
    [
      'with a private setter',
      `private _b = ''; get b() { return this._b; } private set b(b: string) { this._b = b; } fill() { this.b = 'x'; return this; }`,
      'new C().fill()',
      ['x'],
    ],
    [
      'whose setters return a copy',
      `private a = ''; private b = ''; getA() { return this.a; } getB() { return this.b; } setA(a: string): C { return Object.assign(new C(), this, { a }); } setB(b: string): C { return Object.assign(new C(), this, { b }); }`,
      `new C().setA('a').setB('b')`,
      ['a', 'b'],
    ],
    [
      'whose setter touches another field',
      `edits: Int = 0; private _n = ''; get n() { return this._n; } set n(n: string) { this._n = n; this.edits++; }`,
      `Object.assign(new C(), { n: 'x', edits: 7 })`,
      [7, 'x'],
    ],
    [
      'whose setter needs an earlier field',
      `max: Int = 0; private _n: Int = 0; get n() { return this._n; } set n(n: Int) { if (n > this.max) throw new RangeError(); this._n = n; }`,
      'Object.assign(new C(), { max: 9, n: 5 })',
      [9, 5],
    ],
    [
      'that rewrites a parameter property',
      'constructor(public a: Int) { this.a *= 10; }',
      'new C(2)',
      [20],
    ],
    [
      'that copies what it takes and gives',
      'private at: Date[]; constructor(at: Date[]) { this.at = at.map((one) => new Date(+one)); } getAt() { return [...this.at]; }',
      'new C([new Date(0)])',
      [['1970-01-01T00:00:00.000000Z']],
    ],
    [
      'that keeps its fields in one object',
      'constructor(protected props: { a: Int; b: string }) {} get a() { return this.props.a; } get b() { return this.props.b; }',
      `new C({ a: 1, b: 'x' })`,
      [1, 'x'],
    ],
    [
      'that is frozen, with a constant and a computed field',
      `kind = 'c'; readonly twice: Int; constructor(readonly a: Int) { this.twice = a * 2; Object.freeze(this); }`,
      'new C(2)',
      ['c', 4, 2],
    ],
    ['without fields', '', 'new C()', []],
  ];
  const sources = CASES.map(
    ([, body, sample]) =>
      `/** @encoder */\nexport class C { ${body} }\nexport const sample = ${sample};`,
  );
  const project = new Project({ ...strictest, ...files(sources) });
  beforeAll(() => void project.generate());

  test.each(CASES.map(([title, , , row], at) => [title, at, row]))('%s', (_, at, row) =>
    expectSample(project, at, row),
  );
  test.each(COMPILERS)('compiles on %s', (compiler) => expect(project.compile(compiler)).toBe(''));
});

describe('the error for a class prints the bean that mends it', () => {
  const CASES = [
    [
      `private a: Int = 0; private b = ''; getA() { return this.a; } setA(a: Int) { this.a = a; } getB() { return this.b; } setB_misnamed(b: string) { this.b = b; return this; }`,
      `new C().setB_misnamed('x')`,
      'getB has no setter and no constructor parameter',
      `bean(C, { b: { get: 'getB', set: 'setB_misnamed' } })`,
      [0, 'x'],
    ],
    [
      `private name = ''; fetchName() { return this.name; } setName(name: string) { this.name = name; return this; }`,
      `new C().setName('x')`,
      'no getter reads name, so it would be lost',
      `bean(C, { name: { get: 'fetchName' } })`,
      ['x'],
    ],
    [
      `#t = ''; get title() { return this.#t; } rename(to: string) { this.#t = to; return this; }`,
      `new C().rename('x')`,
      'title has no setter',
      `bean(C, { title: { get: 'title', set: 'rename' } })`,
      ['x'],
    ],
    [
      'a: Int = 2; get twice() { return this.a * 2; } isEmpty() { return this.a === 0; }',
      'new C()',
      'twice has no setter and no constructor parameter; isEmpty has no setter',
      'bean(C, { twice: false, empty: false })',
      [2],
    ],
    [
      `private constructor(private readonly cents: bigint) {} static of(cents: bigint) { return new C(cents); } toCents() { return this.cents; } get label() { return 'money'; }`,
      'C.of(5n)',
      'its constructor is not public',
      `bean(C, { cents: { get: 'toCents' }, label: false }, { create: (fields) => C.of(fields.cents) })`,
      [5n],
    ],
    [
      'a: Int = 1; protected calls = 0;',
      'new C()',
      'no getter reads calls',
      'bean(C, { calls: false })',
      [1],
    ],
    [
      'a: Int = 1; private items: string[] = []; get count() { return this.items.length; }',
      'new C()',
      'no getter reads items',
      'bean(C, { items: false, count: false })',
      [1],
    ],
    [
      `private props = { name: '', hits: 0 }; get name() { return this.props.name; } set name(name: string) { this.props.name = name; }`,
      `Object.assign(new C(), { name: 'x' })`,
      'no getter reads props.hits',
      `bean(C, { 'props.hits': false })`,
      ['x'],
    ],
    [
      `private n = ''; getName() { return this.n; } appendName(s: string) { this.n += s; } withName(n: string): C { return Object.assign(new C(), { n }); }`,
      `new C().withName('x')`,
      'getName has no setter',
      `bean(C, { name: { get: 'getName', set: 'withName' } })`,
      ['x'],
    ],
  ];
  const sources = CASES.map(
    ([body, sample]) =>
      `/** @encoder */\nexport class C { ${body} }\nexport const sample = ${sample};`,
  );
  const project = new Project({ ...strictest, ...files(sources) });
  let problems;
  beforeAll(() => {
    problems = project.problems();
    project.write(files(sources.map((source, at) => `${source}\n${declarationIn(problems[at])}`)));
    project.generate();
  });

  test.each(CASES.map(([, , ...rest], at) => [...rest, at]))(
    '%s',
    async (message, line, row, at) => {
      expect(problems[at].message).toContain(message);
      expect(declarationIn(problems[at])).toBe(`/** @encoder */\nexport const cBean = ${line};`);
      await expectSample(project, at, row);
    },
  );
  test.each(COMPILERS)('and that compiles on %s', (compiler) =>
    expect(project.compile(compiler)).toBe(''),
  );
});

test.each([
  ['class H { a = 1 }\n/** @encoder */\nexport interface T { h: H }', 'it is not exported'],
  ['/** @encoder */\nexport abstract class T { a = 1 }', 'it is abstract'],
  ['/** @encoder */\nexport class T extends Map<string, Int> {}', 'extends Map'],
  [
    '/** @encoder */\nexport class T { a = 1; constructor(db: () => void) { db(); } }',
    "constructor's parameter db",
  ],
  [
    'export class T { a = 1 }\n/** @encoder */\nexport const b = bean(T, { z: false });',
    'no member z',
  ],
  [
    'export class T { a = 1 }\n/** @encoder */\nexport const b = bean(T, { z: {} });',
    'nothing reads z',
  ],
  [
    `export class T { a = 1; put(_: string) {} }\n/** @encoder */\nexport const b = bean(T, { a: { set: 'put' } });`,
    'put does not take',
  ],
  [
    `export class T { a = 1 }\n/** @encoder */\nexport const b = bean(T, { a: { set: 'nope' } });`,
    'does not name its members',
  ],
  ['export class T { a = 1 }\n/** @encoder */\nconst b = bean(T, {});', 'does not export it'],
  [
    'export class T { a = 1 }\n/** @encoder */\nexport const b = bean(T, {});\n/** @encoder */\nexport const c = codec<T, Int>(null!);',
    'second bean or codec for T; the first is b',
  ],
  ['type Id = string;\n/** @encoder */\nexport const c = codec<Id, Int>(null!);', 'is for string'],
  [
    'export class T { a = 1 }\n/** @encoder */\nexport const c = codec<T, Int | null>(null!);',
    'stores it as',
  ],
  [
    `/** @encoder */\nexport class T { #u = ''; getU() { return this.#u; } async setU(u: string) { this.#u = u; } }`,
    'returns a promise',
  ],
  [
    '/** @encoder */\nexport class T { readonly id = Math.random(); readonly show = () => this.id; constructor() { Object.freeze(this); } }',
    'it is frozen, and id',
  ],
  ['/** @encoder */\nexport class T { check: (a: Int) => boolean = () => true; }', 'T.check is'],
  ['/** @encoder */\nexport class T { run = () => 1; swap() { this.run = () => 2; } }', 'T.run is'],
  [
    'export class P { a = 1 }\n/** @encoder */\nexport interface T { p: P & { _id: string } }',
    'more than its class',
  ],
  [
    'const make = () => class { a = 1 };\nexport const P = make();\n/** @encoder */\nexport interface T { p: InstanceType<typeof P> }',
    'class expression',
  ],
  [
    'export class T { #a = [1]; get n() { return this.#a.length; } }\n/** @encoder */\nexport const b = bean(T, { n: false });',
    'no getter reads #a',
  ],
  [
    'export class T { #a = 1; get a() { return this.#a; } }\n/** @encoder */\nexport const b = bean(T, {}, { create: () => new T() });',
    'create does not read a',
  ],
  ['/** @encoder */\nexport const c = 1;', 'neither a bean() nor a codec()'],
])('%j is refused', (source, message) => {
  const problems = new Project(files([source])).problems();
  expect(problems).toMatchObject([{ message: expect.stringContaining(message) }]);
});

test('classes come from other files and from packages, and codecs from anywhere in the project', async () => {
  const project = new Project({
    ...strictest,
    'node_modules/geo/package.json': '{ "name": "geo", "type": "module", "exports": "./index.js" }',
    'node_modules/geo/index.d.ts': `
      export declare class Point { private _x; constructor(x: number); get x(): number }
      export declare class Angle { #private; private constructor(); static ofDegrees(degrees: number): Angle; degrees(): number }`,
    'node_modules/geo/index.js': `
      export class Point { constructor(x) { this._x = x; } get x() { return this._x; } }
      export class Angle { #d; static ofDegrees(d) { const a = new Angle(); a.#d = d; return a; } degrees() { return this.#d; } }`,
    'lib/pin.ts': `import type { Point } from 'geo';
      export type Code = string | number;
      export default class Pin { constructor(public at: Point) {} }`,
    'unrelated/custom.ts': withBean(`import { Angle } from 'geo';
      import type { Code } from '../lib/pin.js';
      /** @encoder */
      export const angle = bean(Angle, { degrees: { get: 'degrees' } }, { create: ({ degrees }) => Angle.ofDegrees(degrees) });
      /** @encoder */
      export const code = codec<Code, string>({ encode: (c) => JSON.stringify(c), decode: (t) => JSON.parse(t) as Code });`),
    'model.ts': `import type { Angle } from 'geo';
      import type Marker from './lib/pin.js';
      import type { Code } from './lib/pin.js';
      /** @encoder */
      export interface Place { pin: Marker; turns: Angle[]; code: Code | null }`,
  });
  project.generate({ files: [project.path('model.ts')] });
  expect(project.compile()).toBe('');
  const { PlaceEncoder } = await project.import('model.encoders');
  expect(ddlOf(PlaceEncoder).replaceAll(' NOT NULL', '')).toBe(
    'pin STRUCT<at: STRUCT<x: DOUBLE>>,turns ARRAY<STRUCT<degrees: DOUBLE>>,code STRING',
  );
  const { pin, turns, code } = PlaceEncoder.fromRow([[[1]], [[90]], '7']);
  expect([pin.constructor.name, pin.at.x, turns[0].degrees(), code]).toStrictEqual([
    'Pin',
    1,
    90,
    7,
  ]);
});

test.each([
  ['./a.js', './model.js'],
  ['./a.ts', './model.ts'],
  ['./a', './model'],
])('beside an import of %s, the source is imported as %s', (own, expected) => {
  const project = new Project({
    'tsconfig.json': tsconfig({ module: 'preserve' }),
    'a.ts': 'export type A = string;',
    'model.ts': `import type { A } from '${own}';\n/** @encoder */\nexport class C { a: A = '' }`,
  });
  project.generate();
  expect(project.read('model.encoders.ts')).toContain(`import { C } from '${expected}';`);
});

// The test runner cannot load `accessor`, so this one is only compiled.
test('an auto-accessor is a field', () => {
  const project = new Project({ 'model.ts': '/** @encoder */\nexport class C { accessor a = 1 }' });
  project.generate();
  expect(project.read('model.encoders.ts')).toContain('bean.a = fields.a');
  expect(project.compile()).toBe('');
});
