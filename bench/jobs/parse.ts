import type { StandardSchemaV1 } from '@standard-schema/spec';
import * as v from 'valibot';
import { z } from 'zod';
import type { Data } from '../data.js';
import type { Job } from '../job.js';
import type { Contender, Race } from '../race.js';
import { OF_JSON, OF_OBJECTS, type Schemas } from './schemas.js';

function contenders(
  inputs: readonly unknown[],
  parse: (input: unknown) => unknown,
  { zod, valibot }: Schemas,
): Contender[] {
  const compiled = z.compile(zod);
  const jitless = { jitless: true };
  return [
    { name: 'rowsmith', run: () => inputs.map((input) => parse(input)) },
    { name: 'zod, compiled', run: () => inputs.map((input) => compiled.parse(input)) },
    { name: 'zod', run: () => inputs.map((input) => zod.parse(input)), isAside: true },
    {
      name: 'zod, jitless',
      run: () => inputs.map((input) => zod.parse(input, jitless)),
      isAside: true,
    },
    { name: 'valibot', run: () => inputs.map((input) => v.parse(valibot, input)), isAside: true },
  ];
}

export const parseJson: Job = {
  name: '`parse`, from JSON values',
  runsOn: ['FLAT', 'NESTED'],
  prepare({ name, encoder }, rows) {
    const inputs = JSON.parse(JSON.stringify(rows.map(encoder.toJson))) as unknown[];
    return { expected: rows, contenders: contenders(inputs, encoder.parse, OF_JSON[name]) };
  },
};

/** NESTED is the same in both forms. */
export const parseObjects: Job = {
  name: '`parse`, from bigints and Dates',
  runsOn: ['FLAT'],
  prepare: ({ encoder }, rows) => ({
    expected: rows,
    contenders: contenders(rows, encoder.parse, OF_OBJECTS),
  }),
};

type Issues = readonly StandardSchemaV1.Issue[] | undefined;

/** A refusal is slow enough that a part of the rows will do. */
const REFUSED_SHARE = 1 / 5;

/** Each input has one bad value: text for FLAT's age, or for the quantity of NESTED's last item. */
function refusals<T>(
  { encoder }: Data<T>,
  rows: readonly T[],
  refusers: Readonly<Record<string, (input: unknown) => Issues>>,
): Race {
  const json = rows.slice(0, rows.length * REFUSED_SHARE).map(encoder.toJson);
  const inputs = JSON.parse(JSON.stringify(json)) as {
    age?: unknown;
    items?: { qty: unknown }[];
  }[];
  const expected = inputs.map((input) => {
    if (!input.items) return ((input.age = 'many'), ['age']);
    const last = input.items.length - 1;
    input.items[last].qty = 'many';
    return [`items.${last}.qty`];
  });
  const pathOf = ({ path = [] }: StandardSchemaV1.Issue): string =>
    path.map((step) => String(typeof step === 'object' ? step.key : step)).join('.');
  return {
    expected,
    contenders: Object.entries(refusers).map(([name, refuse]) => ({
      name,
      run: () => inputs.map((input) => refuse(input)),
      readBack: (all: Issues[]) => all.map((issues) => issues?.map(pathOf)),
    })),
  };
}

/** Both libraries make the error only when it is read, so this reads it. */
export const safeParseBad: Job = {
  name: '`safeParse`, of a bad value',
  runsOn: ['FLAT', 'NESTED'],
  prepare(data, rows) {
    const { zod } = OF_JSON[data.name];
    const compiled = z.compile(zod);
    return refusals(data, rows, {
      rowsmith(input) {
        const result = data.encoder.safeParse(input);
        return result.success ? undefined : result.error.issues;
      },
      zod: (input) => zod.safeParse(input).error?.issues,
      'zod, compiled': (input) => compiled.safeParse(input).error?.issues,
    });
  },
};

export const validateBad: Job = {
  name: 'Standard Schema, of a bad value',
  runsOn: ['FLAT', 'NESTED'],
  prepare(data, rows) {
    const { zod } = OF_JSON[data.name];
    const refuser =
      ({ '~standard': standard }: StandardSchemaV1) =>
      (input: unknown): Issues =>
        (standard.validate(input) as StandardSchemaV1.Result<unknown>).issues;
    return refusals(data, rows, {
      rowsmith: refuser(data.encoder),
      zod: refuser(zod),
      'zod, compiled': refuser(z.compile(zod)),
    });
  },
};
