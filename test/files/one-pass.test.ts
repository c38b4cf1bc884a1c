import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { OnePass } from '../../packages/formats/src/csv/one-pass.js';
import { readText } from '../support/files.js';
import { SEED } from '../support/seed.js';

const digits = (most) => fc.stringMatching(new RegExp(`^-?\\d{1,${most}}$`));
const moment = fc
  .date({ min: new Date('0000-01-01'), max: new Date('9999-12-31'), noInvalidDate: true })
  .map((date) => date.toISOString());
const times = fc
  .tuple(moment, fc.constantFrom('T', ' '), fc.stringMatching(/^(\.\d{0,7})?Z?$/))
  .map(([text, joint, end]) => text.slice(0, 19).replace('T', joint) + end);
const fractions = fc.stringMatching(/^-?\d{0,9}\.?\d{0,9}$/);

const CELLS = {
  STRING: fc.stringMatching(/^[a-zé漢 #\t\\-]{0,20}$/),
  BOOLEAN: fc.constantFrom('true', 'false', 'TRUE', 'truer', 'fals'),
  TINYINT: digits(3),
  INT: digits(11),
  BIGINT: fc.oneof(digits(21), fc.bigInt(-(2n ** 63n) - 2n, 2n ** 63n + 2n).map(String)),
  FLOAT: fractions,
  DOUBLE: fractions,
  'DECIMAL(9,2)': fc.stringMatching(/^-?\d{1,8}(\.\d\d)?$/),
  DATE: moment.map((text) => text.slice(0, 10)),
  TIMESTAMP: times,
  TIMESTAMP_NTZ: times,
  BINARY: fc.constantFrom('AA==', 'x'),
  'ARRAY<INT>': fc.constantFrom('[1]', '"[1,2]"'),
};
const ODD = [
  '',
  '',
  ' ',
  '""',
  'NA',
  '-',
  '0',
  '3.0',
  '"a""b"',
  '"a\nb"',
  '"a"b',
  '"a\\"b"',
  'a,b',
  '\r',
  '\n',
  '\x1a',
];

const cellOf = (type) => {
  const changed = fc
    .tuple(CELLS[type], fc.nat(30), fc.constantFrom(...'0139:/-. TZx'))
    .map(([text, at, character]) => text.slice(0, at) + character + text.slice(at + 1));
  return fc.oneof(
    { arbitrary: CELLS[type], weight: 8 },
    { arbitrary: changed, weight: 3 },
    CELLS[type].map((text) => `"${text}"`),
    fc.constantFrom(...ODD),
  );
};

const tables = fc
  .array(fc.constantFrom(...Object.keys(CELLS)), { minLength: 2, maxLength: 4 })
  .chain((types) =>
    fc.record({
      types: fc.constant(types),
      rows: fc.array(fc.tuple(...types.map(cellOf)), { minLength: 20, maxLength: 40 }),
      skipped: fc.nat(8),
      newline: fc.constantFrom('\n', '\r\n'),
      options: fc.record(
        {
          sep: fc.constantFrom(',', ';', '\t', '|'),
          decimalSeparator: fc.constantFrom('.', '.', ','),
          nullValue: fc.constantFrom('', '-', ['0', 'NA']),
          timeZone: fc.constant('+02:00'),
          comment: fc.constant('#'),
          escape: fc.constant('\\'),
          quote: fc.boolean(),
        },
        { requiredKeys: ['sep'] },
      ),
    }),
  );

async function outcome({ types, rows, skipped, newline, options }) {
  const lines = [types.map((_, at) => `c${at}`), ...rows].map((row) => row.join(options.sep));
  const schema = types.flatMap((type, at) => (at === skipped ? [] : `c${at} ${type}`)).join();
  const told = [];
  const tell = (one) => told.push(one);
  const settings = { ...options, mode: 'dropmalformed', onMalformed: tell, onWarning: tell };
  const result = await readText('csv', lines.join(newline), schema, settings).catch(String);
  return { result, told };
}

test('one pass gives the rows, faults and warnings that the tokenizer does', async () => {
  const counts = { taken: 0, kept: 0 };
  const { read } = OnePass.prototype;
  const spy = vi.spyOn(OnePass.prototype, 'read');
  try {
    await fc.assert(
      fc.asyncProperty(tables, async (table) => {
        spy.mockImplementation(() => undefined);
        const general = await outcome(table);
        spy.mockImplementation(function (records, batch, limit) {
          const before = batch.length;
          read.call(this, records, batch, limit);
          counts.taken += batch.length - before;
        });
        expect(await outcome(table)).toStrictEqual(general);
        counts.kept += Array.isArray(general.result) ? general.result.length : 0;
      }),
      { seed: SEED, numRuns: 300 },
    );
  } finally {
    spy.mockRestore();
  }
  expect(Math.min(counts.taken, counts.kept)).toBeGreaterThan(1000);
});
