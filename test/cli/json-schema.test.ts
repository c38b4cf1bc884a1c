import { join } from 'node:path';
import { Ajv2020 } from 'ajv/dist/2020.js';
import { expect, test } from 'vitest';
import { bundle } from '../../examples/custom-encoders/resources.js';
import { runCli } from '../support/cli.js';
import { Project, ROOT } from '../support/project.js';

// The repository's own tsconfig would bring in the benchmarks and all of their libraries.
const project = new Project({
  'tsconfig.json': JSON.stringify({ extends: join(ROOT, 'tsconfig.json'), include: ['*.ts'] }),
  'empty.ts': '',
});

const order = { id: '1', qty: 2, price: '3.50', placedAt: '2024-02-29T00:00:00.000Z' };
const tree = (name) => ({
  name: 'a',
  children: [{ name: 'b', children: [{ name, children: [] }] }],
});

test.each([
  [
    'fixtures/models/shop.ts#Order',
    order,
    [{ ...order, qty: 2 ** 31 }, { ...order, price: '0.001' }, {}],
  ],
  [
    'fixtures/models/unions.ts#Shape',
    { kind: 'square', side: 1 },
    [{ kind: 'square' }, { kind: 'oval' }],
  ],
  ['fixtures/models/unions.ts#Tree', tree('c'), [tree(1)]],
  ['fixtures/models/classes.ts#Money', { cents: '5' }, [{ cents: 'five' }]],
  ['examples/custom-encoders/fhir.ts#Bundle', bundle, [{ ...bundle, type: 'heap' }]],
  [
    'fixtures/spark/arrow/spark-zero-rows.arrows',
    { id: '1', name: null },
    [{ id: null, name: '' }],
  ],
])('the JSON Schema of %s', (source, good, bad) => {
  const flags = source.includes('#') ? ['-p', project.folder] : [];
  const { stdout } = runCli(['schema', source, '--format', 'json-schema', ...flags], ROOT);
  const validate = new Ajv2020({ strictTuples: false }).compile(JSON.parse(stdout));
  expect([good, ...bad].map((json) => validate(json))).toStrictEqual([
    true,
    ...bad.map(() => false),
  ]);
});
