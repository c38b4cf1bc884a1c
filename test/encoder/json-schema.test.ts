import { Ajv } from 'ajv';
import { Ajv2020 } from 'ajv/dist/2020.js';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { rowEncoder, toJsonSchema } from 'rowsmith';
import { toZod } from 'rowsmith/zod';
import { Project } from '../support/project.js';

test('a recursive type that is used twice keeps its references in every form', async () => {
  const { PairEncoder } = await new Project({
    'model.ts': `export interface Tree { size: number; children: Tree[] }
      /** @encoder\n@json Tree */
      export interface Pair { left: Tree; right: Tree }`,
  }).encoders();
  const pair = (size) => ({
    left: { size: 1, children: [] },
    right: { size: 1, children: [{ size, children: [] }] },
  });
  expect(Object.keys(toJsonSchema(PairEncoder).$defs)).toContain('PairPart');
  for (const validate of [
    new Ajv2020().compile(toJsonSchema(PairEncoder)),
    new Ajv().compile(toJsonSchema(PairEncoder, { target: 'draft-07' })),
    new Ajv2020().compile(z.toJSONSchema(toZod(PairEncoder), { io: 'input' })),
  ])
    expect([validate(pair(2)), validate(pair('big'))]).toStrictEqual([true, false]);
});

test('OpenAPI 3.0 has only its own keywords, and a field may be named like one', () => {
  const encoder = rowEncoder('const STRING, items BINARY NOT NULL');
  expect(toJsonSchema(encoder, { target: 'openapi-3.0' })).toStrictEqual({
    title: 'the schema',
    type: 'object',
    properties: {
      const: { type: 'string', nullable: true },
      items: { type: 'string', format: 'byte' },
    },
    required: ['const', 'items'],
  });
});

test('an unknown target is refused', () => {
  const { jsonSchema } = rowEncoder('n INT')['~standard'];
  expect(() => jsonSchema.output({ target: 'draft-04' })).toThrow(
    /target must be .* not "draft-04"/,
  );
});
