import { deepStrictEqual } from 'node:assert';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createEncoder } from '#encoder';
import { CONNECTORS } from '#dataset';
import { ValueError } from 'rowsmith';
import { randomTypes } from '../support/random-types.js';
import { SEED } from '../support/seed.js';
import { DATABASES, connect } from './support.js';

/** Postgres has no U+0000 in text, and outside JSON no day before 4713 BC. */
function fitsPostgres(cell, depth = 0) {
  if (cell instanceof Map) return [...cell].every((entry) => fitsPostgres(entry, 3));
  if (Array.isArray(cell)) return cell.every((part) => fitsPostgres(part, depth + 1));
  if (typeof cell !== 'string') return true;
  const isTooEarly = depth < 3 && Number(/^-(\d{6})-/.exec(cell)?.[1]) > 4712;
  return !isTooEarly && !cell.includes('\0') && !cell.includes('\\u0000');
}

/** All that the others may refuse. */
const MYSQL_LIMITS =
  /outside the years 1 to 9999|is no number that|lose its sign|a JSON column would round/;

/** A MySQL table has a column, no two that differ only in case, and 30 decimals. mysql2 refuses a name. */
function fitsMysql({ shape }) {
  const { fields } = createEncoder('T', shape).schema;
  const names = new Set(fields.map(({ name }) => name.toLowerCase()));
  const hasNames = names.size > 0 && names.size === fields.length && !names.has('__proto__');
  return hasNames && !fields.some(({ type }) => type.scale > 30);
}

describe.each(DATABASES)('$name', (database) => {
  const { createTable, insert, query } = database.api;
  const isPostgres = database.name === 'Postgres';
  const { quoteName } = CONNECTORS.find(({ name }) => name === (isPostgres ? 'Postgres' : 'MySQL'));

  const types = randomTypes(120, SEED).filter((type) => isPostgres || fitsMysql(type));
  test.each(types.map((type, at) => [at, type]))(
    'random type %i round-trips',
    async (_, { shape, values }) => {
      const { client, rows } = await connect(database);
      const encoder = createEncoder('T', shape);
      const all = fc
        .sample(values, { seed: SEED, numRuns: isPostgres ? 100 : 40 })
        .filter((value) => !isPostgres || fitsPostgres(encoder.toRow(value)));
      await createTable(client, 't', encoder);
      await rows(`alter table t add position ${database.counter}`);
      for (let isStored = false; !isStored;) {
        await insert(client, 't', all, encoder).then(
          () => (isStored = true),
          (error) => {
            if (!(error instanceof ValueError) || !MYSQL_LIMITS.test(error.message)) throw error;
            all.splice(error.row, 1);
          },
        );
      }
      expect(all.length).toBeGreaterThan(0);
      const columns = encoder.schema.fields.map(({ name }) => quoteName(name));
      const read = await query(
        client,
        `select ${columns.join()} from t order by position`,
        encoder,
      );
      expect(read).toHaveLength(all.length);
      // vitest's own equality takes a field named `constructor` for the object's class.
      read.forEach((value, at) => deepStrictEqual(value, all[at]));
    },
  );
});
