import { deepStrictEqual } from 'node:assert';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createEncoder } from '#encoder';
import { createTable, insert, query } from 'rowsmith/postgres';
import { randomTypes } from '../support/random-types.js';
import { SEED } from '../support/seed.js';
import { connect } from './support.js';

/** Postgres has no U+0000 in text, and outside JSON no day before 4713 BC. */
function isStorable(cell, depth = 0) {
  if (cell instanceof Map) return [...cell].every((entry) => isStorable(entry, 3));
  if (Array.isArray(cell)) return cell.every((part) => isStorable(part, depth + 1));
  if (typeof cell !== 'string') return true;
  const isTooEarly = depth < 3 && Number(/^-(\d{6})-/.exec(cell)?.[1]) > 4712;
  return !isTooEarly && !cell.includes('\0') && !cell.includes('\\u0000');
}

test.each(randomTypes(120, SEED).map((type, at) => [at, type]))(
  'random type %i round-trips',
  async (_, { shape, values }) => {
    const { client } = await connect();
    const encoder = createEncoder('T', shape);
    const all = fc
      .sample(values, { seed: SEED, numRuns: 100 })
      .filter((value) => isStorable(encoder.toRow(value)));
    expect(all.length).toBeGreaterThan(0);
    await createTable(client, 't', encoder);
    await client.query('alter table t add position serial');
    await insert(client, 't', all, encoder);
    const columns = encoder.schema.fields.map(({ name }) => client.escapeIdentifier(name));
    const read = await query(client, `select ${columns.join()} from t order by position`, encoder);
    expect(read).toHaveLength(all.length);
    // vitest's own equality takes a field named `constructor` for the object's class.
    read.forEach((value, at) => deepStrictEqual(value, all[at]));
  },
);
