import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ValueError } from 'rowsmith';
import { Option, none, some } from 'rowsmith/option';
import { thrown } from '../support/errors.js';
import { Project, model } from '../support/project.js';
import { SEED } from '../support/seed.js';

/** A Some that never went through `some`. */
const forged = (value) => Object.create(Object.getPrototypeOf(some(1)), { value: { value } });

/** A Some as another installed copy would mark it. */
const foreign = (value) => ({ [Symbol.for('rowsmith.option')]: true, kind: 'some', value });

const schemaGiving = (value) => ({ '~standard': { validate: () => ({ value }) } });

const WAYS_IN = [
  some,
  Option.from,
  (value) => new (some(1).constructor)(value),
  (value) => Option.fromOptional({ isPresent: () => true, get: () => value }),
  (value) => Option.fromOptional({ isPresentSync: () => true, getSync: () => value }),
  (value) => Option.lookup({ value }, 'value'),
  (value) => Option.lookup(new Map([[0, value]]), 0, () => true),
  (value) => Option.lookup({ getSync: () => value, containsKeySync: () => true }, 0),
  (value) => Option.lookup([1], 0, schemaGiving(value)),
  (value) => Option.all([forged(value)]).map(([first]) => first),
  (value) => Option.all({ a: forged(value) }).map(({ a }) => a),
];

const STEPS = [
  (option, value) => option.map(() => value),
  (option, value) => option.flatMap(() => value),
  (option, value) => option.flatMap(() => forged(value)),
  (option, value) => option.mapAsync(async () => value),
  (option, value) => option.mapAsync(() => ({ then: (resolve) => resolve(value) })),
  (option, value) => option.flatMapAsync(async () => value),
  (option, value) => option.flatMapAsync(async () => forged(value)),
  (option, value) => option.flatMap(() => foreign(value)),
  (option, value) => option.flatMapAsync(async () => foreign(value)),
  (option, value) => option.tap(() => value),
  (_, value) => forged(value).tap(() => {}),
  (option, value) => option.filter(() => value),
  (option, value) => option.orElse(() => forged(value)),
  (option, value) => option.orElse(() => ({ kind: 'some', value })),
  (option, value) => (Reflect.set(option, 'value', value) ? option : none.orElse(() => option)),
];

const values = fc.oneof(fc.constantFrom(null, undefined), fc.anything());
const steps = fc.array(fc.tuple(fc.constantFrom(...STEPS), values));

test('no route, typed or not, gives a Some that holds null or undefined', async () => {
  let somes = 0;
  const inspected = (option) => {
    if (option.kind === 'some') {
      somes++;
      expect([null, undefined]).not.toContain(option.value);
    }
    return option;
  };
  const property = fc.asyncProperty(
    fc.constantFrom(...WAYS_IN),
    values,
    steps,
    async (wayIn, first, rest) => {
      try {
        let option = inspected(wayIn(first));
        for (const [step, value] of rest) option = inspected(await step(option, value));
      } catch (error) {
        if (!(error instanceof ValueError)) throw error;
      }
    },
  );
  await fc.assert(property, { seed: SEED, numRuns: 2000 });
  expect(somes).toBeGreaterThan(500);
});

test('a forged Some(null) throws when it is read', () => {
  expect(thrown(ValueError, () => forged(null).getOrElse(1)).message).toContain('cannot hold null');
});

test('an encoder refuses a forged Some(null), with its path', async () => {
  const source = '/** @encoder */\nexport interface Cart { items: { note: Option<string> }[] }';
  const { CartEncoder } = await new Project({ 'model.ts': model(source) }).encoders();
  const cart = { items: [{ note: none }, { note: forged(null) }] };
  for (const encode of [() => CartEncoder.toRow(cart), () => CartEncoder.toColumns([cart])]) {
    expect(thrown(ValueError, encode).message).toContain('items[1].note: a Some holds null');
  }
});
