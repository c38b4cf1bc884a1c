import fc from 'fast-check';
import { expect, test } from 'vitest';
import { rowEncoder } from 'rowsmith';
import { coreOf, createEncoder } from '#encoder';
import { readColumns, readParts } from '#files';
import { encodeLists } from '#formats';
import { SEED } from '../support/seed.js';

const nullable = (of) => ({ kind: 'nullable', of, empty: 'null' });

/** Each shape with cells that it reads, and last one that it does not. */
const FIELDS = [
  [{ kind: 'boolean' }, 'true', 'false', '2'],
  [{ kind: 'tinyInt' }, '-128', '5', '128'],
  [{ kind: 'int' }, '1', '-7', '1.5'],
  [{ kind: 'bigint' }, '9007199254740993', '9223372036854775808'],
  [{ kind: 'safeInt' }, '5', '9007199254740993'],
  [{ kind: 'float' }, '0.1', '1e39'],
  [{ kind: 'double' }, '0.1', '-0.0', '9007199254740993'],
  [{ kind: 'decimal', precision: 4, scale: 2 }, '1.5', '-10.25', '100.00'],
  [{ kind: 'string' }, '"a"', '"\xc3\xa9"', '""', '"\xc3"'],
  [{ kind: 'string' }, '"b"', '"\xa9"'],
  [{ kind: 'date' }, '"1969-12-31T23:59:59.999999Z"', '"2024-01-01T00:00:00.1234567Z"', '"x"'],
  [{ kind: 'isoInstant' }, '"2024-01-01T00:00:00.123456Z"', '"2024-01-01T00:00:00.1234567Z"'],
  [{ kind: 'isoDate' }, '"2024-02-29"', '"2023-02-29"'],
  [{ kind: 'oneOf', members: ['a', 'b'] }, '"a"', '"b"', '"c"'],
  [{ kind: 'array', of: { kind: 'int' } }, '[1]', '[]', '[null]'],
];

const fields = fc.constantFrom(...FIELDS).chain(([shape, ...cells]) =>
  fc.record({
    shape: fc.constantFrom(shape, nullable(shape), nullable(shape)),
    optional: fc.boolean(),
    isMissing: fc.integer({ min: 0, max: 9 }).map((roll) => roll === 0),
    cells: fc.array(
      fc.oneof(
        { arbitrary: fc.constantFrom(...cells.slice(0, -1)), weight: 20 },
        { arbitrary: fc.constant(''), weight: 3 },
        fc.constant(cells.at(-1)),
      ),
      { minLength: 4, maxLength: 4 },
    ),
  }),
);

function textOf(format, columns) {
  const present = [...columns.entries()].filter(([, { isMissing }]) => !isMissing);
  const rows = [0, 1, 2, 3].map((row) => present.map(([at, { cells }]) => [`c${at}`, cells[row]]));
  if (format === 'csv') {
    const lines = rows.map((row) => row.map(([, cell]) => cell));
    return [present.map(([at]) => `c${at}`), ...lines].map((line) => `0,${line}\n`).join('');
  }
  const members = (row) => row.flatMap(([key, cell]) => (cell ? `"${key}":${cell}` : []));
  return rows.map((row) => `{${members(row)}}\n`).join('');
}

/** As cells, which show what a `Date` would hide. */
async function outcome(read, core, content, options) {
  const told = [];
  const settings = { ...options, onWarning() {}, onMalformed: (row) => told.push(row) };
  const cells = coreOf(rowEncoder(core.schema)).bind(core.schema);
  const rows = [];
  try {
    const parts = [{ file: undefined, partition: new Map(), content }];
    for await (const batch of read(parts, core, settings)) cells.readInto(rows, batch);
    return { rows, told };
  } catch (error) {
    return String(error);
  }
}

const throughObjects = (parts, core, options) => encodeLists(readParts(parts, core, options), core);

test('columns read directly are those that the objects would be encoded as', async () => {
  let cleanCount = 0;
  await fc.assert(
    fc.asyncProperty(
      fc.array(fields, { minLength: 1, maxLength: 4 }),
      fc.constantFrom('csv', 'jsonl'),
      fc.constantFrom('failfast', 'dropmalformed'),
      async (columns, format, mode) => {
        const own = columns.map(({ shape, optional }, at) => ({ key: `c${at}`, shape, optional }));
        const core = coreOf(createEncoder('Row', { kind: 'struct', fields: own }));
        const content = Buffer.from(textOf(format, columns), 'latin1');
        const options = { format, mode, encoding: 'utf-8' };
        const expected = await outcome(throughObjects, core, content, options);
        expect(await outcome(readColumns, core, content, options)).toStrictEqual(expected);
        if (expected.told?.length === 0) cleanCount++;
      },
    ),
    { seed: SEED, numRuns: 400 },
  );
  expect(cleanCount).toBeGreaterThan(100);
});

test('two halves of a character in two cells are no text', async () => {
  const core = coreOf(rowEncoder('a STRING'));
  const content = Buffer.from('a\n\xc3\n\xa9\n', 'latin1');
  expect(await outcome(readColumns, core, content, { encoding: 'utf-8' })).toMatch('not UTF-8');
});

test('a default stands for a missing key, and not for a null', async () => {
  const field = { shape: nullable({ kind: 'int' }), optional: false };
  const own = [
    { ...field, key: 'a' },
    { ...field, key: 'b', whenMissing: 7 },
  ];
  const core = coreOf(createEncoder('Row', { kind: 'struct', fields: own }));
  const content = Buffer.from('{"a":1}\n{"b":null}\n');
  expect((await outcome(readColumns, core, content, {})).rows).toEqual([
    { a: 1, b: 7 },
    { a: null, b: null },
  ]);
});
