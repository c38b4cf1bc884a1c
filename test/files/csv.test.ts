import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { FormatError, SchemaError, ValueError, formatSchema, rowEncoder } from 'rowsmith';
import { readRows, readSchema } from 'rowsmith/files';
import { rejected, summary } from '../support/errors.js';
import { inPieces, readCells, readText } from '../support/files.js';
import { publicFiles } from '../support/public-files.js';

const csv = (text, schema, options) => readText('csv', text, schema, options);

/** One column's values, from its cells as written. */
async function column(type, cells, options) {
  const text = ['id,x', ...cells.map((cell) => `1,${cell}`)].join('\n');
  return (await csv(text, `x ${type}`, options)).flat();
}

for (const file of publicFiles('csv', /\.csv$/)) {
  test(`${file} is what its JSON says`, async () => {
    const expected = JSON.parse(readFileSync(file.replace(/csv$/, 'json'), 'utf8'));
    const schema = Object.keys(expected[0]).map((name) => `\`${name}\` STRING`);
    // A checkout may have turned the line ends that these files are named for into LF.
    const text = readFileSync(file, 'utf8');
    const bytes = Buffer.from(file.includes('_crlf') ? text.replace(/\r?\n/g, '\r\n') : text);
    expect(await readRows(bytes, rowEncoder(schema.join()))).toStrictEqual(expected);
  });
}

describe('a file as people save it', () => {
  const SCHEMA = 'id INT, fullName STRING, price DECIMAL(8,2)';
  const CLEAN = 'id,fullName,price\n1,Zoë,1234.50\n2,007,0.25\n';
  const utf16 = Buffer.from(CLEAN, 'utf16le');

  test.each(
    Object.entries({
      'with a BOM': `\ufeff${CLEAN}`,
      'in UTF-16': Buffer.from(`\ufeff${CLEAN}`, 'utf16le'),
      'in UTF-16 without a BOM': utf16,
      'in big-endian UTF-16': Buffer.from(utf16).swap16(),
      'in Windows-1252': Buffer.from(CLEAN, 'latin1'),
      'with CRLF': CLEAN.replaceAll('\n', '\r\n'),
      'with CR': CLEAN.replaceAll('\n', '\r'),
      'with no last line break': CLEAN.trimEnd(),
      'with tabs': CLEAN.replaceAll(',', '\t'),
      'with pipes': CLEAN.replaceAll(',', '|'),
      'with semicolons and decimal commas': 'id;fullName;price\n1;Zoë;1.234,50\n2;007;0,25\n',
      'with thousands marks': CLEAN.replace('1234.50', '"1,234.50"'),
      'with a sep= line': `sep=^\n${CLEAN.replaceAll(',', '^')}`,
      'with a title': `Sales, by name\n\n${CLEAN}`,
      'with a padded title': `Sales,,\n,,\n${CLEAN}`,
      'with blank rows': CLEAN.replaceAll('\n', '\n\n,,\n  \n'),
      'with trailing separators': CLEAN.replaceAll('\n', ',\n'),
      'with other headers': ' Price ,Full Name,ID\n1234.50,Zoë,1\n0.25,007,2\n',
      'with padded numbers': 'id,fullName,price\n 1 ,Zoë,  1234.50\n002,007,.25 \n',
      'with spaces after separators': CLEAN.replaceAll(',', ', '),
      'with spaces, but none before a quote': 'id, fullName,"price"\n1, Zoë, 1234.50\n2,"007", .25',
      'with every cell in quotes': CLEAN.replace(/[^,\n]+/g, '"$&"'),
      'in gzip': gzipSync(CLEAN),
    }),
  )('%s', async (_, content) => {
    const rows = [
      [1, 'Zoë', '1234.50'],
      [2, '007', '0.25'],
    ];
    expect(await csv(content, SCHEMA)).toStrictEqual(rows);
    expect(await readCells(inPieces(content, 1), SCHEMA, { format: 'csv' })).toStrictEqual(rows);
  });
});

test.each([
  ['BOOLEAN', ['TRUE', 'yes', '1', 'No', '0', 'false'], [true, true, true, false, false, false]],
  ['INT', ['', '3.0', '-1200.00', '1.000'], [null, 3, -1200, 1]],
  ['BIGINT', ['"3,0"', '1.000'], [3n, 1000n]],
  ['INT', ['NULL', 'N/A', '', '-7'], [null, null, null, -7]],
  ['STRING', ['NULL', 'N/A', '', '""', ' a '], ['NULL', 'N/A', null, '', ' a ']],
  ['BIGINT', ['9223372036854775807', '"1,234,567"'], [2n ** 63n - 1n, 1_234_567n]],
  ['DECIMAL(38,1)', [`${'9'.repeat(37)}.9`], [`${'9'.repeat(37)}.9`]],
  ['DOUBLE', ['"1,234"', '"0,5"'], [1.234, 0.5]],
  ['DOUBLE', ['"1,234"', '0.5'], [1234, 0.5]],
  ['DOUBLE', ['5.75-', '(5.75)', '−5.75', '－５．７５'], Array(4).fill(-5.75)],
  ['DATE', ['03/04/2024', '13/04/2024'], ['2024-04-03', '2024-04-13']],
  ['DATE', ['03/04/2024', '04/13/2024'], ['2024-03-04', '2024-04-13']],
  ['DATE', ['2024/4/3', '3 Apr 2024', '"April 3, 2024"', '20240403'], Array(4).fill('2024-04-03')],
  [
    'TIMESTAMP',
    ['2024-04-03 14:05', '2024-04-03 2:05:00 PM', '2024-04-03T16:05:00+0200'],
    Array(3).fill('2024-04-03T14:05:00.000000Z'),
  ],
])('%s reads %j', async (type, cells, expected) => {
  expect(await column(type, cells)).toStrictEqual(expected);
});

test.each([
  ['DATE', '03/04/2024', { dateFormat: 'dd/MM/yyyy' }, '2024-04-03'],
  ['DATE', '13/04/24', { dateFormat: 'dd/MM/yy' }, '2024-04-13'],
  ['INT', '1.000', { decimalSeparator: ',' }, 1000],
  ['DOUBLE', '"1,234"', { decimalSeparator: ',' }, 1.234],
  ['DECIMAL(9,3)', '"1,234"', { decimalSeparator: '.' }, '1234.000'],
])(
  '%s does not guess at %s, and names the option that settles it',
  async (type, cell, options, value) => {
    const error = await rejected(ValueError, column(type, [cell]));
    expect(error.issues[0].path).toStrictEqual(['x']);
    expect(error.message).toContain(Object.keys(options)[0]);
    expect(await column(type, [cell], options)).toStrictEqual([value]);
  },
);

test('a value far down the column settles the ones before it', async () => {
  const days = await column('DATE', [...Array(100_000).fill('03/04/2024'), '13/04/2024']);
  expect(days[0]).toBe('2024-04-03');
});

test.each([
  ['INT', '1.5'],
  ['INT', '-1-'],
  ['INT', '-'],
  ['INT', '2147483648'],
  ['INT', '"12,34"'],
  ['DOUBLE', '1e999'],
  ['DECIMAL(4,2)', '1.005'],
  ['DATE', '2023-02-29'],
  ['DATE', '2024-01-01 12:00'],
  ['TIMESTAMP', '2024-01-01T00:00:00.0000001Z'],
  ['TIMESTAMP_NTZ', '2024-01-01T00:00:00+02:00'],
])('%s refuses %s', async (type, cell) => {
  expect((await rejected(ValueError, column(type, [cell]))).line).toBe(2);
});

test('timeZone places times that have no zone, but not those that its clocks skip or repeat', async () => {
  const read = (cell) => column('TIMESTAMP', [cell], { timeZone: 'Europe/Oslo' });
  expect(await read('2024-07-01 12:00')).toStrictEqual(['2024-07-01T10:00:00.000000Z']);
  await rejected(ValueError, read('2024-03-31 02:30'));
  await rejected(ValueError, read('2024-10-27 02:30'));
});

test('a header without rows is checked, and no bytes are no rows', async () => {
  expect(await csv('a,b\n', 'a INT, b STRING')).toStrictEqual([]);
  expect(await csv('', 'a INT, b STRING')).toStrictEqual([]);
  const error = await rejected(SchemaError, csv('a\n', 'a INT, b STRING'));
  expect(summary(error)).toStrictEqual(['missing_column b']);
});

test('a repeated header is an error only if the type needs it', async () => {
  expect(await csv('a,b,b\n1,2,3', 'a INT')).toStrictEqual([[1]]);
  const error = await rejected(SchemaError, csv('a,b,b\n1,2,3', 'b INT'));
  expect(summary(error)).toStrictEqual(['ambiguous_column b']);
});

describe.each(['failfast', 'dropmalformed', 'permissive'])('in %s', (mode) => {
  const read = (content) => csv(content, 'a STRING, _corrupt_record STRING', { mode });

  test('an unclosed quote names the line where it opened', async () => {
    const error = await rejected(FormatError, read('a\nx\n"y\nz\nw\n'));
    expect([error.line, error.message]).toStrictEqual([3, expect.stringContaining('quote')]);
  });

  test('a gzip that is cut short is an error', async () => {
    const whole = gzipSync('a\n'.repeat(1000));
    for (const cut of [1, 8, 20]) await rejected(FormatError, read(whole.subarray(0, -cut)));
  });
});

test('inference keeps as text what a number or a date would change', async () => {
  const text =
    'n,big,zip,x,ok,day,at,unsure\n1,9007199254740993,007,1.5,true,2024-01-02,2024-01-02T03:04:05Z,03/04/2024\n';
  const { fields } = await readSchema(Buffer.from(text), { format: 'csv' });
  expect(fields.map(({ type }) => type.kind).join(' ')).toBe(
    'integer long string double boolean date timestamp string',
  );
});

test('inference takes signs and digits as people type them, but not a grade or a code', async () => {
  const text = 'sum,wide,grade,code,b,b\n5.75-,１２,2-,００７,1,x\n';
  expect(formatSchema(await readSchema(Buffer.from(text)), 'ddl')).toBe(
    'sum DOUBLE,wide INT,grade STRING,code STRING,b INT,b_2 STRING',
  );
});

test('several columns without a name are named by position', async () => {
  expect(await csv('a,,b,,c\n1,2,3,4,5\n', '_c1 INT, _c3 INT')).toStrictEqual([[2, 4]]);
});

test("a row that holds a field's name by chance is not taken for the header", async () => {
  await rejected(SchemaError, csv('x,y\n1,2\nname,5\nbob,6', 'name STRING'));
  const { fields } = await readSchema(Buffer.from('id,,\n1,2,3\n4,5,6'), { format: 'csv' });
  expect(fields[0].name).toBe('id');
});

test('a mark in a whole number is one for thousands, and settles no other column', async () => {
  const text = 'a\tb\n1,250\t2,500';
  expect(await csv(text, 'a INT')).toStrictEqual([[1250]]);
  await rejected(ValueError, csv(text, 'a INT, b DOUBLE'));
});
