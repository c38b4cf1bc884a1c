// A table whose row groups have bounds that are easy to get wrong, and filters that depend on them.
import fc from 'fast-check';
import { rowEncoder } from 'rowsmith';
import { writeRows } from 'rowsmith/files';
import { folderWith } from './files.js';
import { SEED } from './seed.js';

const GROUPS = 40;
const GROUP_ROWS = 24;

const FLOATS = [NaN, -Infinity, -1.5, -0, 0, 2 ** -149, 1.5, Infinity];
const long = (start, end) => start.repeat(70) + end;
const decimals = (digits) => {
  const most = `${'9'.repeat(digits - 2)}.99`;
  return [`-${most}`, '-2.56', '-0.01', '0.00', '1.27', '1.28', '2.56', most];
};

/** Each column's type, and its cells. */
const COLUMNS = {
  flag: ['BOOLEAN', [false, true]],
  tiny: ['TINYINT', [-128, -1, 0, 127]],
  small: ['SMALLINT', [-32768, -1, 255, 32767]],
  whole: ['INT', [-(2 ** 31), -1, 0, 256, 2 ** 31 - 1]],
  big: ['BIGINT', [-(2n ** 63n), -(2n ** 31n) - 1n, -1n, 1n, 2n ** 31n, 2n ** 32n, 2n ** 63n - 1n]],
  single: ['FLOAT', FLOATS],
  wide: ['DOUBLE', FLOATS],
  d9: ['DECIMAL(9,2)', decimals(9)],
  d18: ['DECIMAL(18,2)', decimals(18)],
  d38: ['DECIMAL(38,2)', [...decimals(38), '92233720368547758.08', '-184467440737095516.17']],
  day: ['DATE', ['0001-01-01', '1969-12-31', '1970-01-01', '9999-12-31']],
  instant: [
    'TIMESTAMP',
    ['1969-12-31T23:59:59.999999Z', '1970-01-01T00:35:47.483648Z', '2024-02-29T00:00:00.000001Z'],
  ],
  text: ['STRING', ['', 'a', 'z', '\x7f', 'é', '\ufeffa', '\uffff', '😀']],
  lengthy: [
    'STRING',
    [
      'a'.repeat(64),
      long('a', 'b'),
      long('a', 'c'),
      `a${long('é', '')}`,
      long('\x7f', ''),
      long('\ud7ff', ''),
      `ab${long('😀', '')}`,
      long('\u{10ffff}', 'a'),
      long('\u{10ffff}', 'b'),
    ],
  ],
  bytes: [
    'BINARY',
    [
      [],
      [0],
      [0x7f],
      [0x80],
      [1, ...Array(70).fill(0xff)],
      Array(70).fill(0xff),
      Array(71).fill(0xff),
    ].map((bytes) => Uint8Array.from(bytes)),
  ],
};

const flat = Object.entries(COLUMNS).map(([name, [type]]) => `${name} ${type}`);
export const AWKWARD = rowEncoder(
  `id INT NOT NULL, ${flat.join(', ')}, nest STRUCT<wide: DOUBLE, text: STRING>, list ARRAY<INT>, pairs MAP<STRING, DOUBLE>`,
);

/** Each row group draws on a few of a column's cells, so that most filters can skip some groups. */
function randomGroup() {
  const some = (cells) =>
    fc
      .shuffledSubarray([null, ...cells], { minLength: 1, maxLength: 3 })
      .chain((few) =>
        fc.array(fc.constantFrom(...few), { minLength: GROUP_ROWS, maxLength: GROUP_ROWS }),
      );
  const { wide, text } = COLUMNS;
  return fc.tuple(
    ...Object.values(COLUMNS).map(([, cells]) => some(cells)),
    some([[null, null], ...wide[1].map((number, at) => [number, text[1][at]])]),
    some([[], [null], [1, null, -1], [7]]),
    some([
      new Map(),
      new Map([['é', NaN]]),
      new Map([
        ['a', null],
        ['b', -0],
      ]),
    ]),
  );
}

export const AWKWARD_ROWS = fc
  .sample(randomGroup(), { seed: SEED, numRuns: GROUPS, unbiased: true })
  .flatMap((columns) => columns[0].map((_, row) => columns.map((cells) => cells[row])))
  .map((cells, id) => [id, ...cells]);

export async function awkwardFile(options) {
  const path = folderWith()('awkward.parquet');
  await writeRows(path, AWKWARD_ROWS.map(AWKWARD.fromRow), AWKWARD, {
    rowGroupSize: GROUP_ROWS,
    ...options,
  });
  return path;
}

export const FILTERED = [...Object.keys(COLUMNS), 'nest.wide', 'nest.text'];

/** Conditions on a column, in SQL. `spell` gives a literal from its type and its text, or its bytes in hex. */
export function filtersOf(column, spell) {
  const [type, cells] = COLUMNS[column.replace('nest.', '')];
  const isBytes = type === 'STRING' || type === 'BINARY';
  const textOf = (cell) => (Object.is(cell, -0) ? '-0.0' : String(cell));
  const literals = cells.map((cell) =>
    spell(type, isBytes ? Buffer.from(cell).toString('hex') : textOf(cell)),
  );
  return [
    `${column} IS NULL`,
    `${column} IS NOT NULL`,
    ...literals.flatMap((literal) =>
      ['=', '<>', '<', '>='].map((operator) => `${column} ${operator} ${literal}`),
    ),
  ];
}

/** Two queries that count each filter's rows and sum their ids. Only the first can skip row groups. */
export function filterQueries(table, filters) {
  const each = filters.map((filter, n) => `SELECT ${n} AS n, id FROM ${table} WHERE ${filter}`);
  const cases = filters.map((filter, n) => `WHEN ${n} THEN ${filter}`);
  const numbers = `(VALUES ${filters.map((_, n) => `(${n})`).join(', ')}) AS numbers(n)`;
  return [
    each.join(' UNION ALL '),
    `SELECT n, id FROM ${table}, ${numbers} WHERE CASE n ${cases.join(' ')} END`,
  ].map(
    (query) =>
      `SELECT n, count(*) AS size, sum(id) AS total FROM (${query}) AS found GROUP BY n ORDER BY n`,
  );
}
