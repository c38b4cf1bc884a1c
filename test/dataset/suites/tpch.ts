import { DuckDBInstance } from '@duckdb/node-api';
import { beforeAll, describe, test } from 'vitest';
import { connect } from 'rowsmith/dataset';
import { SQL, checkSameRows } from '../../../examples/tpch/plain-sql.js';
import { QUERIES } from '../../../examples/tpch/queries.js';
import { generateTables } from '../../../examples/tpch/tables.js';
import { folderWith } from '../../support/files.js';

const SCALE = 0.005;

/** What DuckDB's own driver gives for the plain SQL. */
async function expectedRows() {
  const file = folderWith()('tpch.duckdb');
  const db = await connect(file);
  for (const [name, rows] of Object.entries(await generateTables(db, SCALE)))
    await rows.saveAsTable(name);
  await db.close();
  const instance = await DuckDBInstance.create(file, { autoinstall_known_extensions: 'false' });
  const connection = await instance.connect();
  const results = [];
  for (const sql of SQL) results.push(await (await connection.run(sql)).getRowObjectsJson());
  connection.closeSync();
  instance.closeSync();
  return results;
}

export function describeTpch(engine) {
  describe('TPC-H', () => {
    let tables, expected;
    beforeAll(async () => {
      [tables, expected] = await Promise.all([generateTables(engine.db, SCALE), expectedRows()]);
    });

    test.each(Object.keys(QUERIES).map((name, at) => [at + 1, name]))(
      'query %i, %s, gives the rows of its SQL',
      async (number, name) =>
        checkSameRows(await QUERIES[name](tables).collect(), expected[number - 1]),
    );
  });
}
