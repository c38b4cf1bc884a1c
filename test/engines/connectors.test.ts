// What every SqlConnector does, on both engines. Each database has a file for what is its own.
import { randomUUID } from 'node:crypto';
import { inspect } from 'node:util';
import { describe, expect, inject, test } from 'vitest';
import { CONNECTORS } from '#dataset';
import { QueryError, SchemaError, ValueError, rowEncoder } from 'rowsmith';
import { FooEncoder } from '../../fixtures/models/shop.encoders.js';
import { expectRows, foos, opened } from '../dataset/support.js';
import { rejected, summary } from '../support/errors.js';

/** A server for each connector, by its name. */
const URLS = { Postgres: inject('postgresUrl') };

const ATOMS = rowEncoder(`b BOOLEAN, i INT, l BIGINT, d DOUBLE, m DECIMAL(38,10), s STRING,
  x BINARY, day DATE, at TIMESTAMP, local TIMESTAMP_NTZ`);
const ATOM_ROWS = [
  [
    true,
    2 ** 31 - 1,
    2n ** 63n - 1n,
    0.1,
    `${'9'.repeat(28)}.0000000001`,
    'Z',
    Uint8Array.of(0, 255),
    '9999-12-31',
    '2024-02-29T23:59:59.999999Z',
    '2024-03-31T02:30:00.000001',
  ],
  [
    false,
    -7,
    -(2n ** 53n) - 1n,
    5e-324,
    '-0.5000000000',
    'a\'\\" 😀 ',
    new Uint8Array(),
    '1000-01-01',
    '1970-01-01T00:00:01Z',
    '1969-12-31T23:59:59.5',
  ],
  [true, 0, 0n, 1.7976931348623157e308, '0.0000000000', 'z', null, '2000-02-29', null, null],
  new Array(10).fill(null),
].map(ATOMS.fromRow);

const FILTERS = [
  (row) => row.s.eq('z'),
  (row) => row.s.eq('z').not(),
  (row) => row.s.lt('a'),
  (row) => row.s.isIn(['a\'\\" 😀', 'Z']),
  (row) => row.l.eq(-(2n ** 53n)).or(row.i.gt(0)),
  (row) => row.m.gte('0').and(row.b),
  (row) => row.day.lt('2000-02-29').or(row.at.isNull()),
];

const newTable = () => `t${randomUUID().replaceAll('-', '')}`;

describe.each(CONNECTORS)('$name', (connector) => {
  const url = URLS[connector.name];

  describe.each([
    ['duckdb', undefined],
    ['spark', inject('sparkUrl')],
  ])('on %s', (_, target) => {
    const engine = opened(target);
    const stored = async (rows, encoder, table = newTable()) => {
      await (await engine.db.from(rows, encoder)).write(url, { table });
      return table;
    };

    test('values come back exact, and a filter keeps the rows that the engine would', async () => {
      const table = await stored(ATOM_ROWS, ATOMS);
      const [read, local] = [
        await engine.db.read(url, ATOMS, { table }),
        await engine.db.from(ATOM_ROWS, ATOMS),
      ];
      await expectRows(read, await local.collect());
      for (const filter of FILTERS) {
        const expected = await local.where(filter).collect();
        expect(expected.length).toBeGreaterThan(0);
        await expectRows(read.where(filter), expected);
      }
    });

    test('names and values that would be SQL stay text, in a table and in a query', async () => {
      const odd = `"'\`;-- ?`;
      const encoder = rowEncoder({
        kind: 'struct',
        fields: [{ name: odd, type: { kind: 'string' }, nullable: true, metadata: {} }],
      });
      const table = await stored([{ [odd]: odd }, { [odd]: '' }], encoder, newTable() + odd);
      const query = `SELECT ${connector.quoteName(odd)} FROM ${connector.quoteTable(table)};`;
      for (const options of [{ table }, { query }]) {
        const rows = await engine.db.read(url, options);
        await expectRows(
          rows.where((row) => row[odd].eq(odd)),
          [{ [odd]: odd }],
        );
      }
    });

    test('a write does what ifExists says, with all of its rows or none', async () => {
      const table = await stored(foos(1), FooEncoder);
      const good = await engine.db.from(foos(2), FooEncoder);
      const nulls = await engine.db.from([{ a: null, b: '' }], rowEncoder('a INT, b STRING'));
      const read = await engine.db.read(url, FooEncoder, { table });
      expect((await rejected(QueryError, good.write(url, { table }))).message).toMatch(/exists/);
      const bad = good.union(nulls.as(FooEncoder));
      await rejected(ValueError, bad.write(url, { table, ifExists: 'replace' }));
      await good.write(url, { table, ifExists: 'append' });
      await expectRows(read, foos(1, 2));
      await good.write(url, { table, ifExists: 'replace' });
      await expectRows(read, foos(2));
    });

    test('a type that does not fit is refused before the first row, in both directions', async () => {
      const table = await stored([], FooEncoder);
      const other = rowEncoder('a DATE NOT NULL, c INT NOT NULL');
      const problems = ['type_mismatch a', 'missing_column c'];
      const reading = engine.db.read(url, other, { table });
      expect(summary(await rejected(SchemaError, reading))).toEqual(problems);
      const writing = (await engine.db.from([], other)).write(url, { table, ifExists: 'append' });
      expect(summary(await rejected(SchemaError, writing))).toEqual(problems);
      await rejected(QueryError, engine.db.read(url, { table: newTable() }));
    });

    test('each of its schemes reaches it, and no error shows a password', async () => {
      for (const scheme of connector.schemes) {
        const wrong = Object.assign(new URL(url.replace(/^\w+/, scheme)), { password: 'hunter2' });
        const error = await rejected(QueryError, engine.db.read(wrong, { table: 't' }));
        expect(inspect(error, { depth: null })).not.toContain('hunter2');
      }
    });
  });
});
