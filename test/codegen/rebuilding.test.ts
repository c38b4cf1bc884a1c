import { beforeAll, expect, test } from 'vitest';
import { ValueError } from 'rowsmith';
import { summary, thrown } from '../support/errors.js';
import { COMPILERS, Project, STRICTEST, tsconfig } from '../support/project.js';
import { expectRoundTrips } from '../support/round-trip.js';

const project = new Project({
  'tsconfig.json': tsconfig(STRICTEST),
  'node_modules/bus/package.json': '{ "name": "bus", "type": "module", "exports": "./index.js" }',
  'node_modules/bus/index.d.ts':
    'export declare class EventEmitter { getMaxListeners(): number; setMaxListeners(n: number): this }',
  'node_modules/bus/index.js': 'export class EventEmitter {}',
  'model.ts': `
    import { EventEmitter } from 'bus';
    import { bean } from 'rowsmith';
    /** @encoder */
    export class Scaled { #n: number; constructor(n: number) { this.#n = n * 100; } get n() { return this.#n; } }
    /** @encoder */
    export class Hashed { #n = ''; get n() { return this.#n; } set n(n: string) { this.#n = '#' + n; } }
    /** @encoder */
    export class Stamped { #n: Date; constructor(n: Date) { this.#n = new Date(Math.max(+n, 9)); } get n() { return this.#n; } }
    /** @encoder */
    export class Locked { isLocked = false; #n = ''; get n() { return this.#n; } set n(n: string) { if (!this.isLocked) this.#n = n; } }
    /** @encoder */
    export class Tidy { #n = ''; get n() { return this.#n; } set n(n: string) { this.#n = n.trim().toLowerCase(); } }

    export class Undone { #n: number; constructor(n: number) { this.#n = n * 100; } get n() { return this.#n; } }
    /** @encoder */
    export const undone = bean(Undone, {}, { create: ({ n }) => new Undone(n / 100) });
    export class Label { text = ''; }
    /** @encoder */
    export const label = bean(Label, {}, { create: ({ text }) => { if (text.length > 9) throw new RangeError(); return new Label(); } });

    export class Pair { constructor(private a: string, private b: string) {} getA() { return this.a; } getB() { return this.b; } }
    /** @encoder */
    export class Swapped extends Pair { constructor(a: string, other: string) { super(other, a); } }
    /** @encoder */
    export class Bus extends EventEmitter { id = 1; }

    export class Box<V> { v: V; constructor(v: V) { this.v = v; } }
    export const Cell = class { n = 0; };
    /** @encoder */
    export interface Views {
      pairs: Readonly<Pair>[];
      pair: Pair & { readonly __brand: 'pair' };
      box: Readonly<Box<string>>;
      label: Readonly<Label> | null;
      plain: Label;
      cell: InstanceType<typeof Cell>;
      /** @json */
      inJson: [Readonly<Pair>, InstanceType<typeof Cell>];
    }`,
});
let encoders, model;
beforeAll(async () => {
  encoders = await project.encoders();
  model = await project.import('model');
});

test.each([
  ['Scaled', [200]],
  ['Hashed', ['#a']],
  ['Stamped', ['1970-01-01T00:00:00.000000Z']],
  ['Locked', [true, 'a']],
])('%s, which would change a value, is a ValueError', (name, row) => {
  const error = thrown(ValueError, () => encoders[`${name}Encoder`].fromRow(row));
  expect(summary(error)).toStrictEqual(['invalid_value n']);
  expect(error.message).toContain('declare a bean()');
});

test('a create can undo what a constructor does', () => {
  expect(encoders.UndoneEncoder.fromRow([200]).n).toBe(200);
});

test('a setter may tidy a value', () => {
  expect([' Ada ', ' '].map((n) => encoders.TidyEncoder.fromRow([n]).n)).toStrictEqual(['ada', '']);
});

test('a field that create only looks at is set', () => {
  expect(encoders.LabelEncoder.fromRow(['x']).text).toBe('x');
});

test('a parameter is followed through super', () => {
  expectRoundTrips(encoders.SwappedEncoder, new model.Swapped('1', '2'));
});

test('an EventEmitter adds no column', () => {
  expect(encoders.BusEncoder.toJson(new model.Bus())).toStrictEqual({ id: 1 });
});

test('readonly and branded classes, and class expressions, come back as instances', () => {
  const pair = new model.Pair('a', 'b');
  const label = Object.assign(new model.Label(), { text: 'x' });
  const cell = Object.assign(new model.Cell(), { n: 2 });
  const box = new model.Box('v');
  const views = { pairs: [pair], pair, box, label, plain: label, cell, inJson: [pair, cell] };
  expectRoundTrips(encoders.ViewsEncoder, views);
});

test.each(COMPILERS)('it all compiles on %s', (compiler) =>
  expect(project.compile(compiler)).toBe(''),
);
