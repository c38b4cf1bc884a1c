// For comparing the queries with those of `queries.sql`.
import { deepStrictEqual, ok } from 'node:assert';
import { readFileSync } from 'node:fs';

export const SQL = readFileSync(new URL('queries.sql', import.meta.url), 'utf8')
  .split(/^-- \d+$/m)
  .slice(1);

/** DuckDB's own quotient of decimals is a double, and Spark's has six digits after the point. */
const TOLERANCE = 1e-6;

/** Throws unless the rows are equal, in order. `expected` are DuckDB's, in its driver's JSON. */
export function checkSameRows(rows: readonly object[], expected: readonly object[]): void {
  ok(expected.length > 0, 'the query has no rows');
  deepStrictEqual(rows.length, expected.length);
  expected.forEach((row, at) => {
    const own = new Map<string, unknown>(Object.entries(rows[at]));
    deepStrictEqual([...own.keys()], Object.keys(row));
    for (const [name, cell] of Object.entries(row) as [string, unknown][]) {
      const value = own.get(name);
      const isSame =
        typeof cell === 'number'
          ? Math.abs(Number(value) - cell) <= TOLERANCE
          : cell === String(value);
      ok(cell !== null && isSame, `row ${at}: ${name} is ${String(value)}, not ${String(cell)}`);
    }
  });
}
