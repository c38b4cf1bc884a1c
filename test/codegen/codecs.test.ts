import { expect, test } from 'vitest';
import { Project, ddlOf, tsconfig } from '../support/project.js';
import { expectRoundTrips } from '../support/round-trip.js';

const IMPORT = "import { codec } from 'rowsmith';\n";
const columnsOf = (encoder) => ddlOf(encoder).replaceAll(' NOT NULL', '');

test("a union's codec applies only where its name is written", async () => {
  const project = new Project({
    'model.ts': `${IMPORT}
      export type Side = 'a' | 'b';
      /** @encoder */
      export const side = codec<Side, boolean>({ encode: (s) => s === 'a', decode: (b) => (b ? 'a' : 'b') });
      export type Id = string | number;
      /** @encoder */
      export const id = codec<Id, string>({ encode: String, decode: (text) => text });
      /** @encoder */
      export interface T {
        grade: 'a' | 'b'; side: Side; maybe?: Side | null; sides: Partial<{ one: Side }>; id: Id;
        /** @json */
        cell: string | number;
      }`,
  });
  const { TEncoder } = await project.encoders();
  expect(project.compile()).toBe('');
  expect(columnsOf(TEncoder)).toBe(
    'grade STRING,side BOOLEAN,maybe BOOLEAN,sides STRUCT<one: BOOLEAN>,id STRING,cell STRING',
  );
  expectRoundTrips(TEncoder, { grade: 'a', side: 'b', maybe: 'a', sides: {}, id: 'x', cell: 1 });
});

test('a codec in a referenced project applies though nothing imports it', async () => {
  const project = new Project({
    'tsconfig.json': JSON.stringify({ files: [], references: [{ path: 'app' }] }),
    'lib/tsconfig.json': tsconfig({ composite: true }),
    'lib/money.ts': 'export class Money { constructor(public cents: number) {} }',
    'lib/codecs.ts': `${IMPORT}import { Money } from './money.js';
      /** @encoder */
      export const money = codec<Money, string>({ encode: (m) => String(m.cents), decode: (t) => new Money(+t) });`,
    'app/tsconfig.json': tsconfig({ composite: true }, { references: [{ path: '../lib' }] }),
    'app/model.ts': `import type { Money } from '../lib/money.js';\n/** @encoder */\nexport interface T { m: Money }`,
  });
  const { TEncoder } = await project.encoders('app/model');
  expect(TEncoder.fromRow(['5']).m.cents).toBe(5);
});

test('parse takes an instance whose codec stores a Date, and that Date', async () => {
  const project = new Project({
    'model.ts': `${IMPORT}export class Day { constructor(readonly ms: number) {} }
      /** @encoder */
      export const day = codec<Day, Date>({ encode: (d) => new Date(d.ms), decode: (d) => new Day(+d) });`,
  });
  const { DayEncoder } = await project.encoders();
  const day = new (await project.import('model')).Day(5);
  expect([DayEncoder.parse(day), DayEncoder.parse(new Date(5))]).toStrictEqual([day, day]);
});

const LIBRARY = {
  'lib.d.ts': `
    export declare class Opaque { #private; constructor(n?: number); value(): number; unit: string }
    export declare class Moment<Valid = boolean> { private constructor(); get isValid(): Valid; get zone(): () => void }`,
};
const CODEC = 'null as never';

test.each([
  ['RegExp', 'is not plain data', ''],
  ['string | Date', 'no column can hold', ''],
  ['Point & { tag: string }', 'more than its class', 'export class Point { x = 0 }'],
  ['Shape', 'union of its subclasses', 'export abstract class Shape { x = 0 }'],
  ['Opaque', 'no getter reads #private', ''],
  ['Moment', 'its constructor is not public', ''],
  [
    'Moment<true>',
    'moment is only for Moment<boolean>',
    `/** @encoder */\nexport const moment = codec<Moment, string>(${CODEC});`,
  ],
])('%s has one error, and the codec that it prints mends it', (type, text, extra) => {
  const source = (field, more = '') =>
    `${IMPORT}import type { Moment, Opaque } from './lib.js';\n${extra}\n${more}\n/** @encoder */\nexport interface T { v: ${field} }`;
  const project = new Project({ ...LIBRARY, 'model.ts': source(type) });
  const problems = project.problems();
  expect(problems).toHaveLength(1);
  const [{ message, remedy }] = problems;
  expect(message + remedy).toContain(text);
  expect(remedy).not.toContain('@json');

  const code = remedy.slice(remedy.search(/^(export|\/\*\*)/m)).replace(/\{ encode.*\}/, CODEC);
  project.write({ 'model.ts': source(code.includes('type MyType') ? 'MyType' : type, code) });
  project.generate();
  expect(project.compile()).toBe('');
});

test('a null tells the members of a union apart in JSON', async () => {
  const project = new Project({
    'model.ts': `/** @encoder\n * @json T */
      export type T = { data: { at: Date }; error: null } | { data: null; error: { m: string } };`,
  });
  const { TEncoder } = await project.encoders();
  expectRoundTrips(TEncoder, { data: { at: new Date(5) }, error: null });
  expectRoundTrips(TEncoder, { data: null, error: { m: 'x' } });
});
