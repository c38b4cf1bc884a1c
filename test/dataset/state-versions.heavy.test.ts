import { deepStrictEqual } from 'node:assert';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createEncoder } from '#encoder';
import { rowEncoder } from 'rowsmith';
import { Order1Encoder, Order2Encoder } from '../../fixtures/models/carts.encoders.js';
import { keyCell, keyText } from '../../packages/stream/src/keys.js';
import { rowTypeOf } from '../../packages/dataset/src/row-type.js';
import { stateReader, versionsUpTo } from '../../packages/stream/src/versions.js';
import { randomTypes } from '../support/random-types.js';
import { SEED } from '../support/seed.js';

/** Reads the first encoder's value with the last, through versions that have been stored as JSON. */
function carried(value, ...encoders) {
  const types = encoders.map(rowTypeOf);
  const versions = types.reduce(
    (known, type) => JSON.parse(JSON.stringify(versionsUpTo(type, known))),
    [],
  );
  return stateReader(types.at(-1), versions)({ version: 0, bytes: encoders[0].toBytes(value) });
}

test('an upgrade reaches into arrays, maps and nullable structs', () => {
  const before = rowEncoder(
    'm MAP<INT, ARRAY<STRUCT<gone: STRING, unit_price: DECIMAL(4,2), on: DATE>>>, v VOID',
  );
  const after = rowEncoder(
    'v ARRAY<INT>, m MAP<BIGINT, ARRAY<STRUCT<on: TIMESTAMP, unitPrice: DECIMAL(30,3)>>>',
  );
  const item = { gone: 'x', unit_price: '1.50', on: '2024-02-29' };
  expect(carried({ m: new Map([[1, [item, null]]]), v: null }, before, after)).toStrictEqual({
    v: null,
    m: new Map([[1n, [{ on: '2024-02-29T00:00:00.000000Z', unitPrice: '1.500' }, null]]]),
  });
});

test('a union may gain a variant, and a field within JSON may be renamed', () => {
  const payment = { kind: 'card', last4: '4242' };
  expect(
    carried({ payment, notes: [{ text: 'gift' }] }, Order1Encoder, Order2Encoder),
  ).toStrictEqual({
    payment,
    notes: [{ body: 'gift' }],
  });
});

// Checkpoints hold these texts, so a change to one is a new format.
test.each([
  ['string', 'a "é"', '"a \\"é\\""'],
  ['string', null, 'null'],
  ['integer', -7, '-7'],
  ['long', 2n ** 62n, '4611686018427387904'],
  ['double', 1e21, '1e+21'],
  ['double', NaN, 'NaN'],
  ['boolean', true, 'true'],
  ['binary', Uint8Array.of(0, 255), '"AP8="'],
])('the %s key %o is stored as %s', (kind, cell, text) => {
  expect([keyText([cell]), keyCell(text, { kind })]).toStrictEqual([text, cell]);
});

test('a state of any type passes through two upgrades as it would through bind', () => {
  const field = (key, shape, tags) => ({ key, shape, optional: false, ...tags });
  const struct = (...fields) => createEncoder('State', { kind: 'struct', fields });
  for (const { shape, values } of randomTypes(300, SEED)) {
    const first = struct(field('old', shape), field('gone', { kind: 'int' }));
    const last = struct(field('kept', shape), field('added', shape));
    for (const value of fc.sample(values, { seed: SEED, numRuns: 4 })) {
      const whenMissing = createEncoder('it', shape).toJson(value);
      const second = struct(
        field('added', shape, { whenMissing }),
        field('kept', shape, { renamedFrom: ['old'] }),
      );
      const stored = { old: value, gone: 1 };
      const bound = second.bind(first.schema).fromBytes(first.toBytes(stored));
      deepStrictEqual(carried(stored, first, second, last), last.fromBytes(last.toBytes(bound)));
    }
  }
});
