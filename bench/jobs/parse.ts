import * as v from 'valibot';
import { z } from 'zod';
import type { Job } from '../job.js';
import type { Contender } from '../race.js';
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
  targets: { FLAT: 1, NESTED: 1 },
  prepare({ name, encoder }, rows) {
    const inputs = JSON.parse(JSON.stringify(rows.map(encoder.toJson))) as unknown[];
    return { expected: rows, contenders: contenders(inputs, encoder.parse, OF_JSON[name]) };
  },
};

/** NESTED is the same in both forms. */
export const parseObjects: Job = {
  name: '`parse`, from bigints and Dates',
  targets: { FLAT: 1 },
  prepare: ({ encoder }, rows) => ({
    expected: rows,
    contenders: contenders(rows, encoder.parse, OF_OBJECTS),
  }),
};
