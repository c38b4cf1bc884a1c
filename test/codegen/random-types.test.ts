import { isDeepStrictEqual } from 'node:util';
import { Ajv } from 'ajv';
import { Ajv2020 } from 'ajv/dist/2020.js';
import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { z } from 'zod';
import { createEncoder } from '#encoder';
import { ValueError, toJsonSchema } from 'rowsmith';
import { toZod } from 'rowsmith/zod';
import { composer } from '../../packages/encoder/src/compose.js';
import { ALL_KITS } from '../../packages/encoder/src/kits.js';
import { COMPILERS, Project, STRICTEST, model, tsconfig } from '../support/project.js';
import { randomTypes, spoil } from '../support/random-types.js';
import { ROUTES } from '../support/round-trip.js';
import { SEED } from '../support/seed.js';

const types = randomTypes(80, SEED);
const picks = fc.infiniteStream(fc.nat()).map((stream) => (limit) => stream.next().value % limit);

// An instance is slow to start, and without `addUsedSchema` it keeps no schema for another to find.
const AJV = { strict: false, ownProperties: true, validateFormats: false, addUsedSchema: false };
const [ajv, ajv2020] = [new Ajv(AJV), new Ajv2020(AJV)];

let project;
let encoders;

beforeAll(async () => {
  const source = types.map(({ text }, at) => `/** @encoder */\nexport type T${at} = ${text};`);
  source.unshift(`import type { Holder, Range } from '../../fixtures/models/parts.js';`);
  project = new Project({
    'model.ts': model(source.join('\n')),
    'tsconfig.json': tsconfig({ ...STRICTEST, rootDir: '../..' }),
  });
  encoders = await project.encoders();
});

// vitest's own equality takes a field named `constructor` for the object's class.
function expectSame(actual, expected) {
  if (!isDeepStrictEqual(actual, expected)) expect.fail(actual, expected, 'they differ');
}

function outcome(action) {
  try {
    return { value: action() };
  } catch (error) {
    if (!(error instanceof ValueError)) throw error;
    return { message: error.message, issues: error.issues, row: error.row };
  }
}

const reference = composer(ALL_KITS, false);

function referenceIssues(shape, input) {
  try {
    reference(shape).parse(input);
  } catch (fault) {
    return fault.issues;
  }
}

test.each(COMPILERS)(
  'the generated file compiles under the strictest options of %s',
  (compiler) => {
    expect(project.compile(compiler)).toBe('');
    expect(project.compile(compiler, '--module', 'esnext', '--moduleResolution', 'bundler')).toBe(
      '',
    );
  },
);

test('the generated file has no any and no suppression', () => {
  expect(project.read('model.encoders.ts')).not.toMatch(/\bany\b|@ts-|eslint-|as never|as unknown/);
});

describe.each(types.map((type, at) => [`T${at}`, type]))('%s', (name, { shape, values }) => {
  const check = (...args) => fc.assert(fc.property(...args), { seed: SEED, numRuns: 40 });
  const composed = createEncoder(name, shape);

  test('every pair of methods round-trips, and agrees with the composed encoder', () => {
    const generated = encoders[`${name}Encoder`];
    expect(generated.schema).toStrictEqual(composed.schema);
    check(fc.array(values, { maxLength: 12 }), (all) => {
      expectSame(composed.fromColumns(generated.toColumns(all)), all);
      expectSame(generated.fromColumns(composed.toColumns(all)), all);
      for (const value of all.slice(0, 2)) {
        for (const route of Object.values(ROUTES)) expectSame(route(generated, value), value);
        expectSame(generated.toRow(value), composed.toRow(value));
        expectSame(generated.toBytes(value), composed.toBytes(value));
        expect(JSON.stringify(generated.toJson(value))).toBe(
          JSON.stringify(composed.toJson(value)),
        );
      }
    });
  });

  test('its JSON Schemas accept what toJson gives, and agree on what is spoilt', () => {
    const generated = encoders[`${name}Encoder`];
    const [latest, draft7, zod, openApi] = [
      ajv2020.compile(toJsonSchema(generated)),
      ajv.compile(generated['~standard'].jsonSchema.input({ target: 'draft-07' })),
      ajv2020.compile(z.toJSONSchema(toZod(generated), { io: 'input' })),
      ajv.compile(toJsonSchema(generated, { target: 'openapi-3.0' })),
    ];
    check(values, picks, (value, pick) => {
      const json = composed.toJson(value);
      for (const validate of [latest, draft7, zod, openApi])
        expect(validate(json) || validate.errors).toBe(true);
      const text = JSON.stringify([spoil(json, pick)], (_, part) =>
        typeof part === 'bigint' ? 1 : part,
      );
      const [spoilt] = JSON.parse(text);
      expect([draft7(spoilt), zod(spoilt)]).toStrictEqual([latest(spoilt), latest(spoilt)]);
    });
  });

  test('the two agree on bad values, and zod agrees with parse', () => {
    const generated = encoders[`${name}Encoder`];
    const schema = toZod(generated);
    check(values, picks, (good, pick) => {
      const value = spoil(good, pick);
      const row = spoil(composed.toRow(good), pick);
      const json = spoil(composed.toJson(good), pick);
      const uses = [
        ...Object.values(ROUTES).map((route) => (encoder) => route(encoder, value)),
        (encoder) => encoder.fromRow(row),
        (encoder) => encoder.parse(json),
      ];
      for (const use of uses)
        expectSame(
          outcome(() => use(generated)),
          outcome(() => use(composed)),
        );
      expectSame(
        outcome(() => generated.toColumns([value])).issues,
        outcome(() => generated.toRow(value)).issues,
      );

      for (const input of [good, value, json]) {
        const [ours, theirs] = [generated.safeParse(input), schema.safeParse(input)];
        // After a refusal, an input is screened first.
        expectSame(generated.safeParse(input).error?.issues, referenceIssues(shape, input));
        expectSame([theirs.success, theirs.data], [ours.success, ours.data]);
      }
    });
  });
});
