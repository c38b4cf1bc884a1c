// What every `FileFormat` must do. A format that joins the table is tested with no change here.
import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { RowsmithError, SchemaError, formatSchema, rowEncoder } from 'rowsmith';
import { readRows, readSchema, writeRows } from 'rowsmith/files';
import { COMPRESSIONS, FORMATS } from '#formats';
import { rejected } from '../support/errors.js';
import { folderWith, inPieces } from '../support/files.js';

const WIDE = rowEncoder(
  'id BIGINT, ok BOOLEAN, ratio DOUBLE, price DECIMAL(20,2), name STRING, bytes BINARY, day DATE,' +
    'at TIMESTAMP, tags ARRAY<INT>, counts MAP<STRING,INT>, point STRUCT<x: INT, y: STRING>',
);
const WIDE_ROWS = [
  {
    id: -(2n ** 63n),
    ok: true,
    ratio: 0.1,
    price: '-123456789012345678.90',
    name: 'a "b",\n語',
    bytes: Uint8Array.of(0, 255),
    day: '2024-02-29',
    at: '2024-02-29T12:34:56.789012Z',
    tags: [1, null],
    counts: new Map([['a', 1]]),
    point: { x: 1, y: null },
  },
  Object.fromEntries(WIDE.schema.fields.map(({ name }) => [name, null])),
];

const encoder = rowEncoder('id INT, name STRING');
const rowsFrom = (start) => [0, 1, 2].map((at) => ({ id: start + at, name: `n${start + at}` }));

async function bytesIn({ name }, extension = name) {
  const path = folderWith()(`a.${extension}`);
  await writeRows(path, rowsFrom(0), encoder, { format: name });
  return readFileSync(path);
}

test('no two formats share a name or an extension', () => {
  for (const names of [FORMATS.map((one) => one.name), FORMATS.flatMap((one) => one.extensions)])
    expect([...new Set(names)]).toStrictEqual(names);
});

describe.each(FORMATS)('$name', (format) => {
  const { name, extensions } = format;
  const fileNames = [...extensions.map((one) => `a.${one}`), `A.${name.toUpperCase()}.gz`];

  test.each(fileNames)('keeps every kind of value in %s, going by that name', async (fileName) => {
    const path = folderWith()(fileName);
    await writeRows(path, WIDE_ROWS, WIDE);
    expect(await readRows(path, WIDE)).toStrictEqual(WIDE_ROWS);
    const stream = inPieces(readFileSync(path), 7);
    expect(await readRows(stream, WIDE, { format: name })).toStrictEqual(WIDE_ROWS);
  });

  test('makes parts that are read by their names', async () => {
    const path = folderWith()('table');
    for (const start of [0, 3]) {
      const options = { format: name, partitionBy: ['id'], ifExists: 'append' };
      await writeRows(path, rowsFrom(start), encoder, options);
    }
    expect(await readRows(path, encoder)).toStrictEqual([...rowsFrom(0), ...rowsFrom(3)]);
  });

  test.each(COMPRESSIONS)('takes or refuses the compression %s', async (compression) => {
    const path = folderWith()('a');
    const writing = writeRows(path, WIDE_ROWS, WIDE, { format: name, compression });
    if (!(format.codecs.length > 0 ? format.codecs : ['none', 'gzip']).includes(compression))
      return expect((await rejected(TypeError, writing)).message).toContain(compression);
    await writing;
    expect(await readRows(path, WIDE, { format: name })).toStrictEqual(WIDE_ROWS);
  });

  test.each([
    ['sep', ';'],
    ['header', false],
    ['nullValue', 'NULL'],
    ['spreadsheet', true],
  ])('heeds or refuses the option %s', async (option, value) => {
    const folder = folderWith();
    const write = (file, more) =>
      writeRows(folder(file), WIDE_ROWS, WIDE, { format: name, ...more });
    const writing = write('a', { [option]: value });
    if (!format.options.includes(option))
      return expect((await rejected(TypeError, writing)).message).toContain(`not for ${name}`);
    await Promise.all([writing, write('b')]);
    expect(readFileSync(folder('a'))).not.toStrictEqual(readFileSync(folder('b')));
  });

  test.each(extensions)(
    'is found in the bytes of .%s, and by no other magic',
    async (extension) => {
      const bytes = await bytesIn(format, extension);
      const claiming = FORMATS.filter(({ hasMagic }) => hasMagic?.(bytes.subarray(0, 64)));
      expect(claiming).toStrictEqual(format.hasMagic ? [format] : []);
      // Magic bytes win over a wrong name.
      const options = format.hasMagic ? { format: 'csv' } : {};
      expect(await readRows(bytes, encoder, options)).toStrictEqual(rowsFrom(0));
    },
  );

  test('gives the schema that it was written with', async () => {
    const schema = await readSchema(await bytesIn(format), { format: name });
    expect(formatSchema(schema, 'ddl')).toBe(formatSchema(encoder.schema, 'ddl'));
  });

  test.each(fileNames)('appends to %s', async (fileName) => {
    const path = folderWith()(fileName);
    for (const rows of [[], rowsFrom(0), [], rowsFrom(3)])
      await writeRows(path, rows, encoder, { ifExists: 'append' });
    expect(await readRows(path, encoder)).toStrictEqual([...rowsFrom(0), ...rowsFrom(3)]);
  });

  if (format.append !== 'rewrite')
    test('appends to text that starts with blank lines', async () => {
      const path = folderWith({ a: '\n'.repeat(5000) + (await bytesIn(format)) })('a');
      await writeRows(path, rowsFrom(3), encoder, { format: name, ifExists: 'append' });
      const read = await readRows(path, encoder, { format: name });
      expect(read).toStrictEqual([...rowsFrom(0), ...rowsFrom(3)]);
    });

  test('appends nothing to other columns', async () => {
    const bytes = await bytesIn(format);
    const path = folderWith({ a: bytes })('a');
    const options = { format: name, ifExists: 'append' };
    await rejected(SchemaError, writeRows(path, [{ other: 1 }], rowEncoder('other INT'), options));
    expect(readFileSync(path)).toStrictEqual(bytes);
  });

  test.each(extensions)(
    'gives an error or the first rows, if .%s is cut short',
    async (extension) => {
      const bytes = await bytesIn(format, extension);
      let refusals = 0;
      for (let size = 1; size < bytes.length; size++) {
        const read = await readRows(bytes.subarray(0, size), encoder, { format: name }).catch(
          (error) => {
            expect(error).toBeInstanceOf(RowsmithError);
            refusals++;
            return [];
          },
        );
        // Text does not show whether its last cell is whole.
        const whole = format.infer === 'declared' ? read : read.slice(0, -1);
        expect(whole).toStrictEqual(rowsFrom(0).slice(0, whole.length));
      }
      expect(refusals).toBeGreaterThan(0);
    },
  );

  test('has no rows in an empty table or an empty file, and appends to the latter', async () => {
    const path = folderWith()(`a.${extensions[0]}`);
    await writeRows(path, [], encoder);
    expect(await readRows(path, encoder)).toStrictEqual([]);
    writeFileSync(path, '');
    expect(await readRows(path, encoder)).toStrictEqual([]);
    expect((await readSchema(path)).fields).toStrictEqual([]);
    await writeRows(path, rowsFrom(0), encoder, { ifExists: 'append' });
    expect(await readRows(path, encoder)).toStrictEqual(rowsFrom(0));
  });
});
