import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createEncoder } from '#encoder';
import { formatSchema } from 'rowsmith';
import { readRows, writeRows } from 'rowsmith/files';
import { folderWith } from '../support/files.js';
import { randomTypes } from '../support/random-types.js';
import { SEED } from '../support/seed.js';

const NAMES = ['a.csv', 'a.tsv.gz', 'a.json', 'a.jsonl', 'a.parquet', 'a.arrow', 'a.arrows'];
const pathOf = folderWith();

describe.each(NAMES)('%s', (name) => {
  test.each(randomTypes(80, SEED))('keeps values of $text', async ({ shape, values }) => {
    const encoder = createEncoder('T', shape);
    // Parquet has no form for a struct without fields.
    if (name === 'a.parquet' && /STRUCT<>/.test(formatSchema(encoder.schema, 'ddl'))) {
      await expect(writeRows(pathOf('b.parquet'), [], encoder)).rejects.toThrow('without fields');
      return;
    }
    for (const all of fc.sample(fc.array(values, { maxLength: 12 }), { seed: SEED, numRuns: 4 })) {
      await writeRows(pathOf(name), all, encoder, { ifExists: 'replace' });
      const read = await readRows(pathOf(name), encoder);
      if (!isDeepStrictEqual(read, all)) expect.fail(read, all, 'they differ');
    }
  });
});
