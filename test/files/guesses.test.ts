import { spawnSync } from 'node:child_process';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { FormatError, SchemaError, ValueError, formatSchema, rowEncoder } from 'rowsmith';
import { readRows, readSchema } from 'rowsmith/files';
import { rejected, summary } from '../support/errors.js';
import { folderWith, readCells, readText } from '../support/files.js';
import { SEED } from '../support/seed.js';

const caseOf = (name) => `fixtures/cases/text/${name}`;

/** What a source gives with no type, and each warning as `code` or `code:line`. */
async function untyped(source, options) {
  const warnings = new Set();
  const onWarning = ({ code, line }) => warnings.add(line === undefined ? code : `${code}:${line}`);
  const schema = await readSchema(source, { ...options, onWarning });
  const rows = await readCells(source, schema, { ...options, onWarning });
  return { schema: formatSchema(schema, 'ddl'), rows, warnings: [...warnings] };
}

test.each([
  ['windows-1250.csv', {}, 'miasto STRING,n INT', [['£ódŸ', 2]], ['encoding']],
  ['windows-1250.csv', { encoding: 'windows-1250' }, 'miasto STRING,n INT', [['Łódź', 2]], []],
  ['shift-jis.csv', { encoding: 'shift_jis' }, '`品名` STRING,`数量` INT', [['鉛筆', 2]], []],
  [
    'late-header.csv',
    {},
    '`1` STRING,a STRING',
    [
      ['2', 'b'],
      ['id', 'name'],
      ['3', 'c'],
    ],
    ['stray_value:3'],
  ],
  ['late-header.csv', { skipLines: 2 }, 'id INT,name STRING', [[3, 'c']], []],
  [
    'comment.csv',
    {},
    'day DATE,level DOUBLE',
    [
      ['2024-01-01', 3.5],
      ['2024-01-02', 3.7],
    ],
    ['skipped_lines:2'],
  ],
  [
    'comment.csv',
    { comment: '#' },
    'day DATE,level DOUBLE',
    [
      ['2024-01-01', 3.5],
      ['2024-01-02', 3.7],
    ],
    [],
  ],
  [
    'one-column.csv',
    {},
    '`Product tags` STRING',
    [['red|blue'], ['green|black']],
    ['one_column:1'],
  ],
  [
    'two-stray-quotes.tsv',
    {},
    'id INT,title STRING',
    [
      [1, 'Open quote\n2\tplain\n3\tsize 5'],
      [4, 'last'],
    ],
    ['stray_quote:2'],
  ],
  [
    'two-stray-quotes.tsv',
    { quote: false },
    'id INT,title STRING',
    [
      [1, '"Open quote'],
      [2, 'plain'],
      [3, 'size 5"'],
      [4, 'last'],
    ],
    [],
  ],
  [
    'leading-quote.tsv',
    { quote: false },
    'id INT,title STRING',
    [
      [1, '"Blue" at night'],
      [2, 'plain'],
    ],
    [],
  ],
  [
    'part-codes.csv',
    {},
    'part STRING,n INT',
    [
      ['12E3', 1],
      ['45E2', 2],
    ],
    [],
  ],
  [
    'addresses.csv',
    {},
    'h STRING,ip STRING',
    [
      ['a', '192.168.100.200'],
      ['b', '172.160.254.101'],
    ],
    [],
  ],
  [
    'id-lists.csv',
    {},
    'id INT,picks STRING',
    [
      [1, '1,2'],
      [2, '3,4'],
      [3, '5'],
    ],
    ['decimal_comma:2'],
  ],
  [
    'country.csv',
    {},
    'code STRING,n INT',
    [
      ['NO', 1],
      ['NO', 2],
    ],
    [],
  ],
  [
    'versions.csv',
    {},
    'pkg STRING,version STRING',
    [
      ['a', '3.1'],
      ['b', '3.10'],
      ['c', '3.20'],
    ],
    ['mixed_spelling:3'],
  ],
  [
    'total-row.csv',
    {},
    'item STRING,n STRING',
    [
      ['bolt', '4'],
      ['nut', '6'],
      ['Total', '10 pcs'],
    ],
    ['stray_value:4'],
  ],
  [
    'row-names.tsv',
    {},
    '`` STRING,ctrl DOUBLE,treated INT',
    [
      ['geneA', 1.5, 2],
      ['geneB', 2.5, 3],
    ],
    ['row_names:1'],
  ],
  ['repeated-header.csv', {}, 'a INT,a_2 INT,b INT', [[1, 2, 3]], []],
])('%s with %o', async (name, options, schema, rows, warnings) => {
  expect(await untyped(caseOf(name), options)).toStrictEqual({ schema, rows, warnings });
});

test('3.10 beside 2.5 is a number', async () => {
  expect((await untyped(Buffer.from('v\n3.10\n2.5\n'))).rows).toStrictEqual([[3.1], [2.5]]);
});

test.each([
  ['a;1,5\nb;2,5\n', {}, ['separator:1']],
  ['a;1,5\nb;2,5\n', { sep: ';' }, []],
  ['"a;1",5\n"b;2",5\n', {}, []],
])('the separator of %j with %o', async (text, options, warnings) => {
  expect((await untyped(Buffer.from(text), { header: false, ...options })).warnings).toStrictEqual(
    warnings,
  );
});

test.each([
  [
    'a,b\n1.5,x\n,\n2.5,z\n',
    {},
    [
      [1.5, 'x'],
      [2.5, 'z'],
    ],
    ['blank_row:3'],
  ],
  [
    'a,b\n1.5,x\n,\n2.5,z\n',
    { nullValue: '' },
    [
      [1.5, 'x'],
      [null, null],
      [2.5, 'z'],
    ],
    [],
  ],
  ['a\n1\n\n3\n', {}, [[1], [3]], ['blank_row:3']],
  ['a\n1\n\n3\n', { nullValue: '' }, [[1], [null], [3]], []],
  ['a\n1\n3\n\n\n', {}, [[1], [3]], []],
  ['0,0,5\n1,2,3\n', {}, [[1, 2, 3]], ['header:1']],
  ['2023,2024\n1,2\n', { header: true }, [[1, 2]], []],
  ['1,5;2,5\n', { header: false }, [[1, '5;2', 5]], ['separator:1']],
  [
    'a,b\n(1),555 123 456\n(2),555 123 457\n',
    {},
    [
      ['(1)', '555 123 456'],
      ['(2)', '555 123 457'],
    ],
    [],
  ],
  [
    'a,b\n(1),555 123 456\n2,1 000\n',
    {},
    [
      [-1, 555123456],
      [2, 1000],
    ],
    [],
  ],
  ['a\n0\n-0\n', {}, [[0], [-0]], []],
  ['{"a":1}\n{"a":"1"}\n', {}, [['1'], ['1']], ['mixed_spelling']],
])('%j with %o', async (text, options, rows, warnings) => {
  expect(await untyped(Buffer.from(text), options)).toMatchObject({ rows, warnings });
});

test('a decimal comma far down casts doubt on the points of another column', async () => {
  const text = `a\tb\n${'1.234\t1\n'.repeat(400_000)}2.500\t2,5\n`;
  const onWarning = ({ code }) => expect.fail(code);
  await expect(readText('csv', text, 'a DOUBLE, b DOUBLE', { onWarning })).rejects.toThrow(
    'decimal_comma',
  );
});

test('an array of arrays is not taken for a header', async () => {
  await rejected(ValueError, readCells(Buffer.from('[[1,2],[3,4]]'), 'a INT, b INT'));
});

test('quote: true says that the quotes are meant', async () => {
  expect((await untyped(caseOf('two-stray-quotes.tsv'), { quote: true })).warnings).toStrictEqual(
    [],
  );
});

test('a quote that is text is refused with the option that reads it', async () => {
  await expect(untyped(caseOf('leading-quote.tsv'))).rejects.toThrow('quote: false');
});

test('a header below lines that may be rows is not searched for', async () => {
  const error = await rejected(
    SchemaError,
    readCells(caseOf('late-header.csv'), 'id INT NOT NULL, name STRING'),
  );
  expect(error.message).toContain('set skipLines to 2');
});

describe('a warning', () => {
  test('comes once for each file and code, and names the file and the option', async () => {
    const text = Buffer.from('name\nZoë\nRené\n', 'latin1');
    const folder = folderWith({ 'a.csv': text, 'b.csv': text });
    const warnings = [];
    await readRows(folder(), rowEncoder('name STRING'), { onWarning: (one) => warnings.push(one) });
    const message = expect.stringMatching(/not UTF-8.*set encoding/);
    expect(warnings).toStrictEqual(
      ['a.csv', 'b.csv'].map((name) => ({
        code: 'encoding',
        message,
        file: folder(name),
        line: undefined,
      })),
    );
  });

  test('stops the read if its handler throws', async () => {
    const onWarning = ({ code }) => expect.fail(code);
    await expect(readSchema(caseOf('shift-jis.csv'), { onWarning })).rejects.toThrow('encoding');
  });

  test("is one of the process's by default", () => {
    const program = `import { readSchema } from 'rowsmith/files'; await readSchema('${caseOf('comment.csv')}');`;
    const { stderr } = spawnSync(process.execPath, ['--input-type=module', '-e', program]);
    expect(String(stderr)).toMatch(/\[skipped_lines] RowsmithWarning: .*comment\.csv: line 2/);
  });
});

describe('the layout options', () => {
  test.each([
    [{ header: ['b', 'a'] }, 'x,1\ny,2\n'],
    [{ header: ['b', 'a'], skipLines: 1 }, 'Name,Number\nx,1\ny,2\n'],
    [{ skipLines: 2 }, 'a "stray, quote\r\n\r\na,b\r\n1,x\r\n2,y\r\n'],
    [{ comment: '//' }, '// a,b\na,b\n1,x\n// "open\n2,y\n// end'],
    [{ quote: false, sep: '\t' }, 'a\tb\n1\tx\n2\ty\n'],
  ])('%o', async (options, text) => {
    const onWarning = ({ message }) => expect.fail(message);
    expect(await readText('csv', text, 'a INT, b STRING', { ...options, onWarning })).toStrictEqual(
      [
        [1, 'x'],
        [2, 'y'],
      ],
    );
  });

  test('a comment mark inside quotes, or after the start of a line, is text', async () => {
    const rows = await readText('csv', 'a,b\n"#1","x\n#y"\n2,#z\n', 'a STRING, b STRING', {
      comment: '#',
    });
    expect(rows).toStrictEqual([
      ['#1', 'x\n#y'],
      ['2', '#z'],
    ]);
  });

  test('an error counts the lines that were skipped', async () => {
    const reading = readText('csv', 'title\na\n# note\nx\n', 'a INT', {
      skipLines: 1,
      comment: '#',
    });
    expect((await rejected(ValueError, reading)).line).toBe(4);
  });

  test.each([
    { header: [] },
    { header: ['a', 'a'] },
    { header: 'a' },
    { skipLines: -1 },
    { comment: '' },
    { quote: "'" },
  ])('%o is refused', async (options) => {
    const { message } = await rejected(TypeError, readText('csv', 'a\n1\n', 'a INT', options));
    expect(message).toContain(Object.keys(options)[0]);
  });
});

test.each([
  [
    'a PNG',
    Buffer.from('89504e470d0a1a0a0000000d49484452000000010000000108060000001f15c489', 'hex'),
  ],
  ['an executable', Buffer.concat([Buffer.from('\x7fELF\x02\x01\x01'), Buffer.alloc(200)])],
  [
    'a database',
    Buffer.concat([Buffer.from('SQLite format 3\0\x10\0\x01\x01'), Buffer.alloc(200)]),
  ],
  ['a PDF', Buffer.from('%PDF-1.7\n1 0 obj\n')],
  ['zeros', Buffer.alloc(4096)],
  [
    'noise',
    Buffer.concat([
      Buffer.from('ab'),
      Buffer.from(fc.sample(fc.noBias(fc.nat(255)), { seed: SEED, numRuns: 8192 })),
    ]),
  ],
])('%s is not read as CSV', async (_, bytes) => {
  for (const options of [{}, { format: 'csv' }, { header: false }])
    expect((await rejected(FormatError, readSchema(bytes, options))).message).toContain('not text');
});

describe.each([
  ['csv', (digits) => `x\n${digits}\n`],
  ['jsonl', (digits) => `{"x":${digits}}\n`],
])('whole digits in %s', (format, textOf) => {
  test.each(['9007199254740993', '-9007199254740993', '123456789012345678901234567890'])(
    '%s is inexact',
    async (digits) => {
      const error = await rejected(ValueError, readText(format, textOf(digits), 'x DOUBLE'));
      expect(summary(error)).toStrictEqual(['inexact x']);
    },
  );

  // The first is what a double equals, and the others what one prints.
  test.each(['18446744073709551616', '18446744073709552000', '100000000000000000000000'])(
    '%s is a double',
    async (digits) => {
      expect(await readText(format, textOf(digits), 'x DOUBLE')).toStrictEqual([[Number(digits)]]);
    },
  );
});
