import { describe, expect, test } from 'vitest';
import { FormatError, ValueError, formatSchema, rowEncoder } from 'rowsmith';
import { readBatches, readRows, readSchema, writeRows } from 'rowsmith/files';
import { SaleEncoder } from '../../fixtures/models/sales.encoders.js';
import { rejected, summary } from '../support/errors.js';
import { folderWith, inPieces, readCells, readText } from '../support/files.js';

const csv = (text, schema, options) => readText('csv', text, schema, options);
const json = (text, schema, options) => readText('json', text, schema, options);
const ddl = async (text, options) =>
  formatSchema(await readSchema(Buffer.from(text), options), 'ddl');

const noDollar = (text) => text.replace('$', '');
const refuse = (text) => {
  throw new RangeError(`no ${text}`);
};

describe('cells', () => {
  const cells = { price: noDollar };

  test('gives the text that is read, and sees no null', async () => {
    const seen = [];
    const price = (text) => (seen.push(text), text === 'free' ? null : noDollar(text));
    const text = 'id,Price\n1,$5.50\n2,"$1,234.50"\n3,free\n4,\n5,-\n6,$\n';
    expect(await csv(text, 'price DECIMAL(8,2)', { cells: { price }, nullValue: '-' })).toEqual(
      ['5.50', '1234.50', null, null, null, null].map((cell) => [cell]),
    );
    expect(seen).toEqual(['$5.50', '$1,234.50', 'free', '$']);
  });

  test('may give any text to a text column, and JSON to a nested one', async () => {
    const options = {
      cells: { a: (text) => (text === 'x' ? '' : `"${text}",\n`), b: (text) => `[${text}]` },
    };
    expect(await csv('a,b\nx,1\ny,"2,3"\n', 'a STRING, b ARRAY<INT>', options)).toEqual([
      ['', [1]],
      ['"y",\n', [2, 3]],
    ]);
  });

  test('shows the decimal mark, also from far ahead', async () => {
    const text = `id;price\n1;$1.234\n${'2;$7\n'.repeat(200_000)}3;$0,5\n`;
    const rows = await csv(text, 'price DOUBLE', { cells });
    expect([rows[0], rows.at(-1)]).toEqual([[1234], [0.5]]);
  });

  test('reads a string, a number or an object of JSON', async () => {
    const text = '{"price":"$5"}\n{"price":6}\n{"price":null}\n{"price":{"v":7}}\n{}';
    const price = (cell) => cell.replace(/\D/g, '');
    expect((await json(text, 'price INT', { cells: { price } })).flat()).toEqual([
      5,
      6,
      null,
      7,
      null,
    ]);
    await expect(json('{"price":"$1,234"}', 'price DOUBLE', { cells })).rejects.toThrow(
      'set decimalSeparator',
    );
  });

  test("reads a folder's name", async () => {
    const path = folderWith();
    await writeRows(path('t/price=$5/a.parquet'), [{ id: 1 }], rowEncoder('id INT'));
    expect(await readCells(path('t'), 'id INT, price INT', { cells })).toEqual([[1, 5]]);
    expect(formatSchema(await readSchema(path('t'), { cells }), 'ddl')).toBe('id INT,price INT');
  });

  describe.each([
    ['csv', 'id,price\n1, $5 \n', 2, '1, $5 '],
    ['jsonl', '{"id":1,"price":" $5 "}\n', 1, '{"id":1,"price":" $5 "}'],
  ])('in %s', (format, text, line, original) => {
    const read = (options) => readText(format, text, 'id INT, price INT', options);

    test('a function that throws makes the row malformed', async () => {
      const error = await rejected(ValueError, read({ cells: { price: refuse } }));
      expect([summary(error), error.line]).toEqual([['invalid_value price'], line]);
      expect(error.message).toContain('for " $5 ", cells.price threw RangeError: no  $5 ');
      expect(error.cause).toBeInstanceOf(RangeError);
      await expect(ddl(text, { cells: { price: refuse } })).rejects.toThrow('cells.price threw');
    });

    test('a dropped row has its original text', async () => {
      const bad = [];
      const onMalformed = (row) => bad.push([row.line, row.text]);
      const options = { cells: { price: () => 'x' }, mode: 'dropmalformed', onMalformed };
      expect(await read({ ...options, trim: format === 'csv' })).toEqual([]);
      expect(bad).toEqual([[line, original]]);
    });

    test.each([
      [() => 5, '5'],
      [() => undefined, 'undefined'],
      [async () => refuse(''), 'a Promise'],
    ])('another result is an error in any mode', async (price, shown) => {
      const error = await rejected(TypeError, read({ cells: { price }, mode: 'dropmalformed' }));
      expect(error.message).toContain(
        `cells.price must return a string or null, but returned ${shown}`,
      );
    });

    test('bytes that are not UTF-8 reach no function', async () => {
      const bytes = Buffer.from(text.replace('$', '\xff'), 'latin1');
      const options = { format, encoding: 'utf-8', cells };
      await expect(readCells(bytes, 'price STRING', options)).rejects.toThrow('not UTF-8');
    });

    test('the schema is that of the results', async () => {
      expect(await ddl(text, { cells })).toBe('id INT,price INT');
      await expect(ddl(text, { cells: { prize: noDollar } })).rejects.toThrow(
        /cells names prize, which is no column.*price/,
      );
    });
  });

  test.each([
    [{ cells: { contry: noDollar } }, /contry, which is no property of Sale.*country/],
    [{ cells: { is_gift: noDollar } }, 'it goes by property, so write isGift'],
    [{ cells: { country: '$' } }, 'cells.country must be a function, not "$"'],
    [{ cells: new Map([['country', noDollar]]) }, 'a plain object of functions, not a Map'],
    [{ nullValue: ['-', 0] }, 'a list of strings, not a list with 0'],
    [{ records: 'data..items' }, 'records must be a path'],
  ])('%o is refused, even without a row', async (options, message) => {
    const reading = readRows(Buffer.from(''), SaleEncoder, options);
    expect((await rejected(TypeError, reading)).message).toMatch(message);
  });

  test('a property named as one of Object has no function', async () => {
    expect(await csv('toString,price\na,$1\n', 'toString STRING, price INT', { cells })).toEqual([
      ['a', 1],
    ]);
  });
});

describe('trim', () => {
  test('drops white space outside quotes, before a null is looked for', async () => {
    const text = ' a ,b\n x y\t,\u00a0é\u3000\n  " p,q " \t,  \n - , "-"\n';
    expect(await csv(text, 'a STRING, b STRING', { trim: true, nullValue: '-' })).toEqual([
      ['x y', 'é'],
      [' p,q ', null],
      [null, '-'],
    ]);
  });

  test('keeps a separator that is white space, and a letter that ends as a space does', async () => {
    const options = { trim: true, sep: '\t' };
    expect(await csv('a\tb\tc\n \t\t à \n', 'a STRING, b STRING, c STRING', options)).toEqual([
      [null, null, 'à'],
    ]);
  });

  test('holds in inference', async () => {
    expect(await ddl('a,b\n1 , - \n2 ,3\n', { trim: true, nullValue: '-' })).toBe('a INT,b INT');
  });
});

describe('several nullValues', () => {
  const options = { nullValue: ['-', '?', '-999'] };

  test('are null in any column, and in quotes only where they can be no value', async () => {
    const text = 'a,b\n-,?\n?,-999\n"-","-"\n"?","-999"\n-x,-9990\n';
    expect(await csv(text, 'a STRING, b INT', options)).toEqual([
      [null, null],
      [null, null],
      ['-', null],
      ['?', -999],
      ['-x', -9990],
    ]);
    expect(await ddl('a,b\n-,1\n2,?\n', options)).toBe('a INT,b INT');
  });

  test('keep a blank row if one is empty', async () => {
    expect(await csv('a,b\n,\n1,-\n', 'a INT, b INT', { nullValue: ['', '-'] })).toEqual([
      [null, null],
      [1, null],
    ]);
  });

  test('cannot be written', async () => {
    const writing = writeRows(folderWith()('a.csv'), [], rowEncoder('a INT'), options);
    await expect(writing).rejects.toThrow('nullValue must be a string');
  });
});

describe('a count since 1970', () => {
  const both = (count, type, timestampFormat) => [
    () => csv(`id,at\n1,${count}\n`, `at ${type}`, { timestampFormat, timeZone: 'Asia/Tokyo' }),
    () => json(`{"at":${count}}`, `at ${type}`, { timestampFormat }),
    () => json(`{"at":"${count}"}`, `at ${type}`, { timestampFormat }),
  ];

  test.each([
    ['1700000000', 'epochSeconds', '2023-11-14T22:13:20.000000'],
    ['1700000000.123457', 'epochSeconds', '2023-11-14T22:13:20.123457'],
    ['253402300799.999999', 'epochSeconds', '9999-12-31T23:59:59.999999'],
    ['1.7e9', 'epochSeconds', '2023-11-14T22:13:20.000000'],
    ['-0.000001', 'epochSeconds', '1969-12-31T23:59:59.999999'],
    ['-1.5', 'epochSeconds', '1969-12-31T23:59:58.500000'],
    ['20240403', 'epochSeconds', '1970-08-23T06:20:03.000000'],
    ['0', 'epochMillis', '1970-01-01T00:00:00.000000'],
    ['1700000000123', 'epochMillis', '2023-11-14T22:13:20.123000'],
    ['1700000000123.4560000', 'epochMillis', '2023-11-14T22:13:20.123456'],
    ['-86400001', 'epochMillis', '1969-12-30T23:59:59.999000'],
  ])('%s as %s is %s', async (count, format, time) => {
    for (const read of both(count, 'TIMESTAMP', format))
      expect(await read()).toEqual([[`${time}Z`]]);
    for (const read of both(count, 'TIMESTAMP_NTZ', format)) expect(await read()).toEqual([[time]]);
  });

  test.each([
    ['1.0000001', 'inexact'],
    ['1.0000000000001', 'inexact'],
    ['8640000000001', 'out_of_range'],
    ['1e400', 'out_of_range'],
  ])('%s seconds are %s', async (count, code) => {
    for (const read of both(count, 'TIMESTAMP', 'epochSeconds'))
      expect(summary(await rejected(ValueError, read()))).toEqual([`${code} at`]);
  });

  test('leaves dates, numbers and other spellings as they are', async () => {
    const text = 'at;day;n\n+1,5;20240403;7\n2024-01-02T00:00:00Z;2024-01-02;8\n';
    const options = { timestampFormat: 'epochSeconds' };
    expect(await csv(text, 'at TIMESTAMP, day DATE, n INT', options)).toEqual([
      ['1970-01-01T00:00:01.500000Z', '2024-04-03', 7],
      ['2024-01-02T00:00:00.000000Z', '2024-01-02', 8],
    ]);
  });

  test('is named by the error without it, and is not inferred', async () => {
    for (const read of both('1700000000', 'TIMESTAMP', undefined))
      await expect(read()).rejects.toThrow('set timestampFormat to "epochSeconds" or');
    const codes = [];
    const options = { timestampFormat: 'epochSeconds', onWarning: ({ code }) => codes.push(code) };
    expect([await ddl('at\n1700000000\n', options), codes]).toEqual(['at INT', ['ignored_option']]);
  });
});

describe('records', () => {
  const options = { records: 'data.items' };
  const ids = async (text) => (await json(text, 'id INT', options)).flat();

  test.each([
    ['{"data":{"items":[{"id":1},{"id":2}]}}', [1, 2]],
    ['{"items":[{"id":9}],"x":{"data":{"items":[{"id":9}]}},"data":{"items":[]},"n":[[],{}]}', []],
    ['{"d\\u0061ta":{"a":"]}","items":[{"id":1}],"b":-1.5e3}}', [1]],
    ['{"data.items":[{"id":1}],"data":{}}', [1]],
    ['{"data":{"items":[{"id":1}]}}\n{"data":{"items":[{"id":2}]}}\n', [1, 2]],
  ])('%s has the rows %j', async (text, expected) => {
    expect(await ids(text)).toEqual(expected);
  });

  test.each([
    ['{"dta":1,"meta":2}', /the document has no key "data".*its keys are "dta", "meta"/],
    ['{"data":{"item":[],"n":1}}', /data has no key "items".*its keys are "item", "n"/],
    ['{"data":{}}', 'data has no key "items"; it is empty'],
    ['{"data":null}', 'data is null, not an object'],
    [
      '{"data":[{"id":1}]}',
      'data is an array, not an object; if that holds the rows, set records to "data"',
    ],
    ['[{"id":1}]', 'the document is an array, not an object; if that holds the rows, leave out'],
    [
      '{"data":{"items":{"rows":[],"n":1}}}',
      'data.items is an object (with "rows", "n"), not an array',
    ],
    ['{"data":{"items":"none"}}', 'data.items is "none", not an array'],
    ['{"data":{"items":[],"items":[]}}', 'has data.items twice'],
    ['{"data":{"items":[]}}{"error":1}', 'its keys are "error"'],
    ['{"data":{"items":[{"id":1}]}', 'found the end'],
    ['{"data":{"items":[]},}', 'expected a key'],
    ['{"a":[1,],"data":{"items":[]}}', 'expected a value'],
  ])('%s is an error in any mode', async (text, message) => {
    const reading = json(text, 'id INT', { ...options, mode: 'dropmalformed' });
    expect((await rejected(FormatError, reading)).message).toMatch(message);
  });

  test('is suggested for a document that is read as one row', async () => {
    const text = '{"tags":[{"x":1}],"data":{"items":[{"id":1}]}}';
    const remedy = 'set records to "data.items"';
    await expect(json(text, 'id INT NOT NULL')).rejects.toThrow(remedy);
    const messages = [];
    const onWarning = ({ message }) => messages.push(message);
    await json(text, 'id INT', { onWarning });
    await json('{"id":1,"items":[{"id":2}]}', 'id INT', { onWarning });
    expect(messages).toEqual([expect.stringContaining(remedy)]);
  });

  test('a window may end anywhere', async () => {
    const tail =
      '",\r\n"a":[12345,true,{"b":"\\u00e9"}],"data" : {"items":[\r\n{"id":1},\r\n{"id":"x"}],"z":null}}';
    for (let cut = 0; cut <= tail.length; cut++) {
      const text = `{"pad":"${'x'.repeat(2 ** 16 - 8 - cut)}${tail}`;
      const bad = [];
      const onMalformed = ({ line, text: row }) => bad.push([line, row]);
      const settings = { ...options, mode: 'dropmalformed', onMalformed };
      expect(await readCells(inPieces(text, 2 ** 16), 'id INT', settings)).toEqual([[1]]);
      expect(bad).toEqual([[4, '{"id":"x"}']]);
    }
  });

  test('rows come before the document ends', async () => {
    let sent = 0;
    async function* endless() {
      yield '{"data":{"items":[';
      for (; sent < 1000; sent++) yield '{"id":1},'.repeat(10_000);
    }
    const batches = readBatches(endless(), rowEncoder('id INT'), options)[Symbol.asyncIterator]();
    expect((await batches.next()).value[0]).toEqual({ id: 1 });
    await batches.return();
    expect(sent).toBeLessThan(10);
  });

  test('holds in inference', async () => {
    expect(await ddl('{"n":1,"data":{"items":[{"id":1},{"a":"x"}]}}', options)).toBe(
      'id INT,a STRING',
    );
  });
});

describe('an option that the format cannot heed', () => {
  const encoder = rowEncoder('a STRING');

  test.each([
    ['a.csv', { records: 'a' }, 'records is an option for JSON'],
    ['a.jsonl', { trim: true }, 'trim is an option for CSV; leave it out, or use cells'],
    ['a.json', { nullValue: ['-'] }, 'nullValue is an option for CSV'],
    ['a.parquet', { cells: { a: noDollar } }, 'cells is an option for CSV and JSON'],
    ['a.arrow', { trim: true }, 'trim is an option for CSV'],
  ])('is refused for %s: %o', async (name, options, message) => {
    const path = folderWith()(name);
    await writeRows(path, [{ a: '-' }], encoder);
    await expect(readRows(path, encoder, options)).rejects.toThrow(message);
    await expect(readSchema(path, options)).rejects.toThrow(message);
  });

  test.each([{ nullValue: '-' }, { skipLines: 1 }])('is a warning for %o', async (given) => {
    const codes = [];
    const options = { ...given, onWarning: ({ code }) => codes.push(code) };
    expect([await json('{"a":"-"}', 'a STRING', options), codes]).toEqual([
      [['-']],
      ['ignored_option'],
    ]);
  });
});

test.each(['parquet', 'avro', 'arrows'])(
  'timeZone is not passed over in silence for %s',
  async (extension) => {
    const path = folderWith({})(`a.${extension}`);
    const stored = rowEncoder('t ARRAY<TIMESTAMP_NTZ>, d DATE');
    await writeRows(path, [{ t: ['2024-01-01T10:00'], d: '2024-01-01' }], stored);
    async function warningsOf(schema, timeZone) {
      const found = [];
      const onWarning = ({ code, message }) => found.push(`${code}: ${message.split(',')[0]}`);
      await readRows(path, rowEncoder(schema), { timeZone, onWarning });
      return found;
    }
    expect(await warningsOf('t ARRAY<TIMESTAMP>', 'Asia/Tokyo')).toEqual([
      'ignored_option: t is cast in UTC',
    ]);
    expect(await warningsOf('d TIMESTAMP', '+01:00')).toEqual(['ignored_option: d is cast in UTC']);
    expect(await warningsOf('t ARRAY<TIMESTAMP>', 'UTC')).toEqual([]);
    expect(await warningsOf('t ARRAY<TIMESTAMP_NTZ>, d DATE', 'Asia/Tokyo')).toEqual([]);
  },
);

test("a point that a function puts in is not taken for the file's thousands", async () => {
  const read = (cell, p, format = 'csv') =>
    readText(
      format,
      format === 'csv' ? `q;p\n0,5;${cell}\n` : JSON.stringify({ p: cell }),
      'p DOUBLE',
      { cells: { p }, decimalSeparator: ',' },
    );
  const bare = (text) => text.replace(' €', '');
  for (const format of ['csv', 'jsonl']) {
    const pointed = read('1,459 €', (text) => bare(text).replace(',', '.'), format);
    await expect(pointed).rejects.toThrow('keep the comma');
    expect(await read('1,459 €', bare, format)).toStrictEqual([[1.459]]);
    expect(await read('1.459 €', bare, format)).toStrictEqual([[1459]]);
  }
});

test.each([
  ['"-999"', ['quoted_null']],
  ['-999 ', ['quoted_null']],
  ['"-9990"', []],
  ['-999', []],
])('the number %s, where -999 is null, warns of %j', async (cell, expected) => {
  const codes = [];
  const options = { nullValue: ['-999'], onWarning: ({ code }) => codes.push(code) };
  await readText(
    'csv',
    `a,b\n${'1,2\n'.repeat(50)}1,${cell}\n${'1,2\n'.repeat(50)}`,
    'b INT',
    options,
  );
  expect(codes).toStrictEqual(expected);
});

test('milliseconds are not read as seconds', async () => {
  const options = { timestampFormat: 'epochSeconds' };
  await expect(readText('csv', 't\n1700000000000\n', 't TIMESTAMP', options)).rejects.toThrow(
    'finer unit',
  );
});
