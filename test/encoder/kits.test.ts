import { describe, expect, test } from 'vitest';
import { some } from 'rowsmith';
import * as runtime from 'rowsmith/runtime';
import { Project, model } from '../support/project.js';

const { adapted, defineEncoder, flat, json, shape } = runtime;

function expectRoundTrips(encoder, value) {
  expect(encoder.fromRow(encoder.toRow(value))).toStrictEqual(value);
  expect(encoder.fromBytes(encoder.toBytes(value))).toStrictEqual(value);
  expect(encoder.fromColumns(encoder.toColumns([value]))).toStrictEqual([value]);
  expect(encoder.parse(encoder.toJson(value))).toStrictEqual(value);
}

// Committed files make these calls. Add cases, but never add a kit to one.
describe('what a generated file has named stays enough', () => {
  const template = shape.template(['#', ''], ['number']);
  const variant = shape.struct({ fields: { kind: shape.tag('a'), n: shape.int } });
  const codec = { encode: (url) => url.href, decode: (text) => new URL(text) };
  const plain = {
    boolean: true,
    tinyInt: 1,
    smallInt: 1,
    int: 1,
    bigint: 1n,
    float: 0.5,
    double: 0.1,
    string: 'é',
    binary: Uint8Array.of(1),
    date: new Date(1),
    isoInstant: '2024-02-29T12:34:56.789012Z',
    isoDate: '2024-02-29',
    isoDateTime: '2024-02-29T12:34:56.789012',
  };

  test.each([
    ...Object.entries(plain).map(([kind, value]) => [kind, [], shape[kind], value]),
    ['decimal', [], shape.decimal(30, 2), '1.50'],
    ['never', [], shape.nullable(shape.never), null],
    ['struct', [], shape.struct({ fields: { n: shape.optional(shape.int) } }), { n: 1 }],
    ['safeInt', ['withRefinements'], shape.safeInt, 1],
    ['numberOrBigint', ['withRefinements'], shape.numberOrBigint, 2n ** 60n],
    ['oneOf', ['withRefinements'], shape.oneOf(['a', 'b']), 'b'],
    ['among', ['withRefinements'], shape.among(shape.safeInt, [1, 2]), 2],
    ['template', ['withRefinements'], template, '#1'],
    ['templates', ['withRefinements'], shape.templates(template), '#1'],
    ['option', ['withOptions'], shape.option(shape.int), some(1)],
    ['array', ['withArrays'], shape.array(shape.int), [1]],
    ['set', ['withCollections'], shape.set(shape.int), new Set([1])],
    ['map', ['withCollections'], shape.map(shape.int, shape.int), new Map([[1, 2]])],
    ['record', ['withCollections'], shape.record(shape.string, shape.int), { a: 1 }],
    ['tuple', ['withCollections'], shape.tuple(shape.int, shape.string), [1, 'a']],
    [
      'union',
      ['withRefinements', 'withUnions'],
      shape.union('kind', { a: variant }),
      { kind: 'a', n: 1 },
    ],
    [
      'flat',
      ['withRefinements', 'withUnions', 'withFlatUnions', 'withArrays', 'withCollections'],
      flat(shape.union('kind', { a: variant })),
      { kind: 'a', n: 1 },
    ],
    [
      'oneof',
      ['withRefinements', 'withUnions', 'withOneofs'],
      adapted.oneof('kind', shape.union('kind', { a: variant })),
      { kind: undefined },
    ],
    ['flags', ['withRefinements'], adapted.flags(shape.oneOf([1, 2])), 3],
    ['buffer', ['withAdapters'], adapted.buffer(), Buffer.of(1)],
    [
      'typedArray',
      ['withArrays', 'withAdapters'],
      adapted.typedArray('Float32Array'),
      Float32Array.of(1),
    ],
    ['codec', ['withClasses'], shape.codec('URL', shape.string, () => codec), new URL('a:b')],
    ['json', ['withJson'], shape.json(shape.array(shape.option(shape.safeInt))), [some(1)]],
    ['unknown', ['withJson'], shape.json(json.unknown), { a: [1] }],
  ])('%s, with %j', (_, kits, root, value) => {
    expectRoundTrips(defineEncoder('T', root, ...kits.map((kit) => runtime[kit])), value);
  });
});

test('the generator names the kit of a part, wherever that lies', async () => {
  const cases = {
    InOption: ['Option<SafeInt>', some(1)],
    InSet: ['Set<SafeInt>', new Set([1])],
    InKey: ["Map<'a' | 'b', string>", new Map([['a', 'x']])],
    InValue: ['Record<string, string[]>', { a: ['x'] }],
    InTuple: ['[string, Option<string>]', ['a', some('b')]],
    InVariant: ['{ ok: true; all: string[] } | { ok: false }', { ok: true, all: ['x'] }],
    InOptional: ['{ a?: `#${number}` | null }', { a: '#1' }],
    InCodec: ['{ pattern: RegExp }', { pattern: /a/g }],
  };
  const types = Object.entries(cases).map(
    ([name, [type]]) => `/** @encoder */\nexport type ${name} = ${type};`,
  );
  const project = new Project({
    'model.ts': model(`
      import { codec } from 'rowsmith';
      /** @encoder */
      export const pattern = codec<RegExp, string[]>({
        encode: ({ source, flags }) => [source, flags],
        decode: ([source, flags]) => new RegExp(source, flags),
      });
      export class Bag { constructor(readonly all: Set<string>) {} }
      /** @encoder */
      export interface InBean { bag: Bag }
      ${types.join('\n')}`),
  });
  const encoders = await project.encoders();
  const { Bag } = await project.import('model');
  for (const [name, [, value]] of Object.entries(cases)) {
    expectRoundTrips(encoders[`${name}Encoder`], value);
  }
  expectRoundTrips(encoders.InBeanEncoder, { bag: new Bag(new Set(['x'])) });
});

test('an encoder that lacks a kit says how to mend that', () => {
  expect(() => defineEncoder('T', shape.safeInt).toRow(1)).toThrow(
    'the encoder names no kit for safeInt; run npx rowsmith generate',
  );
});
