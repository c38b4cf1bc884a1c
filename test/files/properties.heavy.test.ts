import { readdirSync } from 'node:fs';
import fc from 'fast-check';
import Papa from 'papaparse';
import { expect, test } from 'vitest';
import { RowsmithError, parseSchema } from 'rowsmith';
import { readSchema } from 'rowsmith/files';
import { inPieces, readCells, readText } from '../support/files.js';
import { SEED } from '../support/seed.js';
import { sparkFile, sparkJson } from '../support/spark.js';

const check = (numRuns, ...args) => fc.assert(fc.asyncProperty(...args), { seed: SEED, numRuns });
const sizes = fc.integer({ min: 1, max: 40 });

test('CSV is split as Papa Parse splits it, wherever the pieces end', async () => {
  const cells = fc.string({ unit: fc.constantFrom(...'a ,;"\r\n\té😀\\'), maxLength: 6 });
  const styles = fc.record({
    delimiter: fc.constantFrom(',', ';', '\t', '||'),
    newline: fc.constantFrom('\n', '\r\n', '\r'),
    quotes: fc.boolean(),
  });
  await check(
    600,
    fc.array(fc.tuple(cells, cells, cells)),
    styles,
    sizes,
    async (rows, style, size) => {
      const text = Papa.unparse([['a', 'b', 'c'], ...rows], style);
      const options = { format: 'csv', sep: style.delimiter };
      const ours = await readCells(inPieces(text, size), 'a STRING, b STRING, c STRING', options);
      const theirs = Papa.parse(text, style).data.slice(1);
      expect(ours.map((row) => row.map((cell) => cell ?? ''))).toStrictEqual(theirs);
    },
  );
});

test('JSON is accepted exactly where JSON.parse accepts it', async () => {
  const edits = fc.array(fc.tuple(fc.nat(), fc.constantFrom('', ...'{}[],:"\\ -+.0e1tu\t')), {
    maxLength: 2,
  });
  await check(2000, fc.json({ maxDepth: 3 }), edits, async (json, changes) => {
    const value = changes.reduce((text, [pick, piece]) => {
      const at = pick % (text.length + 1);
      return text.slice(0, at) + piece + text.slice(at + 1);
    }, json);
    const text = `{"skipped":${value},"a":1}`.toWellFormed();
    const ours = await readText('jsonl', text, 'a INT').then(
      () => true,
      (error) => (error instanceof RowsmithError ? false : error),
    );
    const theirs = await Promise.resolve(text)
      .then(JSON.parse)
      .then(Boolean, () => false);
    expect(ours).toBe(theirs);
  });
});

test('strings and numbers in JSON are those of JSON.parse', async () => {
  const doubles = fc.double({ noNaN: true, noDefaultInfinity: true });
  const records = fc.array(fc.record({ s: fc.string({ unit: 'binary' }), x: fc.array(doubles) }));
  await check(300, records, sizes, fc.constantFrom(0, 2), async (all, size, indent) => {
    const text = JSON.stringify(all, null, indent);
    const ours = await readCells(inPieces(text, size), 's STRING, x ARRAY<DOUBLE>', {
      format: 'json',
    });
    expect(ours).toStrictEqual(JSON.parse(text).map(({ s, x }) => [s, x]));
  });
});

test.each(['csv', 'jsonl'])('numbers in %s are those of Number and BigInt', async (format) => {
  const decimals = fc.stringMatching(/^-?(0|[1-9]\d{0,20})(\.\d{1,22})?([eE][+-]?\d{1,2})?$/);
  const pairs = fc.array(fc.tuple(decimals, fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n)), {
    minLength: 100,
  });
  await check(50, pairs, async (all) => {
    const lines = all.map(([x, n]) => (format === 'csv' ? `${x},${n}` : `{"x":${x},"n":${n}}`));
    const ours = await readText(format, lines.join('\n'), 'x DOUBLE, n BIGINT', { header: false });
    expect(ours).toStrictEqual(all.map(([x, n]) => [Number(x), n]));
  });
});

test('an inferred schema keeps different cells different', async () => {
  const spellings = fc.constantFrom(
    /^[-+]?[01]{1,3}$/,
    /^-?[13]\.[01]{1,3}$/,
    /^[13],[01]{1,3}$/,
    /^1([.,]00[01]){1,2}$/,
    /^[12]0?[eE][-+]?[01]$/,
    /^900719925474099[2-4](\.0)?$/,
    /^0\.1000000000000000[01]{1,3}$/,
    /^( ?[12] ?|\([12]\)|[12]-|[１２])$/,
    /^(true|TRUE|yes|Yes|no|NO|false)$/,
    /^(NaN|nan|-?Infinity|inf|1)$/,
    /^(2024-0?[12]-0?[12]|0?[12]\/13\/2024|13\.0?[12]\.2024)$/,
    /^2024-01-01([T ]0[01]:00(:00(\.0{1,7}1?)?)?(Z|\+01:00)?)?$/,
  );
  const columns = fc.array(spellings, { minLength: 1, maxLength: 2 }).chain((all) =>
    fc.array(fc.oneof(...all.map((one) => fc.stringMatching(one))), {
      minLength: 2,
      maxLength: 4,
    }),
  );
  let typed = 0;
  await check(3000, columns, fc.constantFrom(',', ';'), async (cells, delimiter) => {
    const bytes = Buffer.from(Papa.unparse([['id', 'x'], ...cells.entries()], { delimiter }));
    const schema = await readSchema(bytes);
    const values = (await readCells(bytes, schema)).map(([, value]) =>
      Object.is(value, -0) ? '-0' : String(value),
    );
    // Padding is no part of a number.
    expect(new Set(values.map((text) => text.trim())).size).toBe(
      new Set(cells.map((text) => text.trim())).size,
    );
    if (schema.fields[1].type.kind !== 'string') typed++;
  });
  // Text for everything would pass too.
  expect(typed).toBeGreaterThan(500);
});

const samples = [
  ...sparkJson('modes.json').filter(({ file }) => sparkFile(file).length > 0),
  ...readdirSync('fixtures/spark/parquet')
    .filter((name) => name.endsWith('.parquet'))
    .map((name) => ({
      ...sparkJson(`parquet/${name.replace('parquet', 'expected.json')}`),
      file: `parquet/${name}`,
      format: 'parquet',
    })),
];

test.each(samples)(
  '$file, mutated, gives rows or a RowsmithError',
  async ({ file, format, schema, options }) => {
    const bytes = fc.oneof(
      fc.nat(255),
      fc.constantFrom(0, 1, 0x7f, 0xff, ...Buffer.from('"\n,{[')),
    );
    const edits = fc.array(fc.tuple(fc.nat(), bytes), { minLength: 1, maxLength: 3 });
    const settings = { format, mode: 'dropmalformed', header: Boolean(options?.header) };
    await check(format === 'parquet' ? 500 : 60, edits, async (changes) => {
      const mutated = sparkFile(file);
      for (const [at, byte] of changes) mutated[at % mutated.length] = byte;
      const reads = [
        readCells(mutated, parseSchema(schema), settings),
        readSchema(mutated, settings),
      ];
      for (const { reason } of await Promise.allSettled(reads)) {
        if (reason && !(reason instanceof RowsmithError)) throw reason;
      }
    });
  },
);
