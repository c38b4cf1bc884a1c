import { gunzipSync, gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { rowEncoder } from 'rowsmith';
import { readRows } from 'rowsmith/files';
import { bytesOfRows } from '../support/files.js';
import { bundleOf, openPage } from './support.js';

const SCHEMA = 'id INT, text STRING';
const ROWS = Array.from({ length: 30_000 }, (_, id) => ({ id, text: `é${id * 7919}` }));
const bytesAs = (options) => bytesOfRows(ROWS, rowEncoder(SCHEMA), options);

// The debugger, through which a test runs code, is exempt from the policy until its first `await`.
const SCRIPT = `
  import { rowEncoder } from 'rowsmith';
  import { avroCodec } from 'rowsmith/avro';
  import { readRows, writeRows } from 'rowsmith/files';
  const later = () => new Promise((resolve) => setTimeout(resolve));
  const encoder = rowEncoder('${SCHEMA}');
  self.read = (source, options) =>
    later().then(() => readRows(source, encoder, options)).then(JSON.stringify, (error) => error.message);
  self.write = async (rows, options) => {
    await later();
    const { readable, writable } = new TransformStream();
    const [bytes] = await Promise.all([
      new Response(readable).arrayBuffer(),
      writeRows(writable, rows, encoder, options),
    ]);
    return [...new Uint8Array(bytes)];
  };
  self.viaAvro = (row) => later().then(() => avroCodec(encoder).decode(avroCodec(encoder).encode(row)));
  self.mayEval = () => later().then(() => (0, eval)('true')).catch(() => false);
`;
const LIBRARY = bundleOf({ stdin: { contents: SCRIPT, resolveDir: process.cwd() } });

const readBlob = (page, name) =>
  page.evaluate(async (url) => self.read(await (await fetch(url)).blob()), name);

test('the example lists each problem of a dropped file, with its line', async () => {
  const { page } = await openPage(bundleOf({ entryPoints: ['examples/browser/page.ts'] }));
  const text =
    'sku,qty,price,sold_on\r\n"a\nb",1,2.50,2024-03-01\r\nc,<b>,1.234,2024-03-02\r\nd,1,1,2024-02-30\r\n';
  const dataTransfer = await page.evaluateHandle((content) => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([content], 'sales.csv'));
    return transfer;
  }, text);
  await page.dispatchEvent('h1', 'drop', { dataTransfer });
  await page.getByText('sales.csv: 1 of 3 rows fit.').waitFor();
  expect(await page.locator('li').allTextContents()).toStrictEqual([
    expect.stringMatching(/^Line 4: qty: .*"<b>"/),
    expect.stringMatching(/^Line 4: price: /),
    expect.stringMatching(/^Line 5: soldOn: /),
  ]);

  const other = { name: 'b.csv', mimeType: 'text/csv', buffer: Buffer.from('sku,qty\na,1\n') };
  await page.setInputFiles('input', other);
  await page.getByText('price: missing').waitFor();
});

test('every format is read, from a URL, a Blob, bytes and a stream, without eval', async () => {
  const files = {
    'a.csv': await bytesAs({ format: 'csv' }),
    'a.json.gz': await bytesAs({ format: 'json', compression: 'gzip' }),
    'a.arrows': await bytesAs({ format: 'arrow' }),
  };
  for (const compression of ['snappy', 'gzip', 'zstd'])
    files[`${compression}.parquet`] = await bytesAs({ format: 'parquet', compression });
  for (const compression of ['snappy', 'deflate', 'zstd'])
    files[`${compression}.avro`] = await bytesAs({ format: 'avro', compression });
  const { page, log } = await openPage(LIBRARY, files);
  expect(await page.evaluate(() => self.mayEval())).toBe(false);
  for (const name of Object.keys(files)) {
    const results = await page.evaluate(async (url) => {
      const [one, two, three] = await Promise.all([url, url, url].map((each) => fetch(each)));
      const sources = [url, await one.blob(), await two.arrayBuffer(), three.body];
      return Promise.all(sources.map((source) => self.read(source)));
    }, name);
    expect(new Set(results)).toStrictEqual(new Set([JSON.stringify(ROWS)]));
  }
  expect(
    log.filter(({ name, headers }) => name === 'zstd.parquet' && headers.range).length,
  ).toBeGreaterThan(1);
});

test('a page writes Avro messages and deflate blocks, and refuses a cut one', async () => {
  const { page } = await openPage(LIBRARY);
  expect(await page.evaluate((row) => self.viaAvro(row), ROWS[9])).toStrictEqual(ROWS[9]);
  const options = { format: 'avro', compression: 'deflate' };
  const rows = ROWS.slice(0, 3);
  const bytes = await page.evaluate((args) => self.write(...args), [rows, options]);
  expect(await readRows(Uint8Array.from(bytes), rowEncoder(SCHEMA))).toStrictEqual(rows);

  // The block's size, after the header's sync marker and the count, loses two bytes.
  const sizeAt = Buffer.from(bytes).indexOf(Buffer.from(bytes.slice(-16))) + 17;
  const cut = bytes.with(sizeAt, bytes[sizeAt] - 4).toSpliced(-18, 2);
  expect(await page.evaluate((all) => self.read(Uint8Array.from(all)), cut)).toContain(
    'deflate is corrupt',
  );
});

test('gzip and encodings give what they give in Node', async () => {
  const [head, tail] = [gzipSync('id,text\n1,a\n'), gzipSync('2,b\n')];
  const zeros = Buffer.alloc(2 ** 18);
  const files = {
    members: Buffer.concat([head, tail, zeros]),
    overlong: Buffer.concat([head, zeros, tail]),
    cut: Buffer.concat([head, tail.subarray(0, -3)]),
    flipped: head.map((byte, at) => byte ^ (at === head.length - 6)),
    latin: Buffer.from('id,text\n1,\x80\xe9\n', 'latin1'),
    utf16: Buffer.from('\ufeffid,text\n1,語\n', 'utf16le'),
    brotli: await bytesAs({ format: 'parquet', compression: 'brotli' }),
  };
  const { page } = await openPage(LIBRARY, files);
  const outcomes = {};
  for (const name of Object.keys(files)) outcomes[name] = await readBlob(page, name);
  const both = '[{"id":1,"text":"a"},{"id":2,"text":"b"}]';
  expect(outcomes).toStrictEqual({
    members: both,
    overlong: expect.stringContaining('more follows the zeros'),
    cut: expect.stringContaining('it is cut short'),
    flipped: expect.stringContaining('incorrect data check'),
    latin: '[{"id":1,"text":"€é"}]',
    utf16: '[{"id":1,"text":"語"}]',
    brotli: expect.stringContaining('Brotli needs Node'),
  });
  const split = await page.evaluate(
    (members) =>
      self.read(
        new ReadableStream({
          start(stream) {
            for (const member of members) stream.enqueue(new Uint8Array(member));
            stream.close();
          },
        }),
      ),
    [[...head], [...tail]],
  );
  expect(split).toBe(both);
});

test('a page writes to a stream what Node writes', async () => {
  const { page } = await openPage(LIBRARY);
  const rows = ROWS.slice(0, 500);
  const write = async (options) =>
    Buffer.from(await page.evaluate((args) => self.write(...args), [rows, options]));
  const inNode = (options) => bytesOfRows(rows, rowEncoder(SCHEMA), options);
  expect(await write({ format: 'parquet' })).toStrictEqual(await inNode({ format: 'parquet' }));
  const gzipped = await write({ format: 'csv', compression: 'gzip' });
  expect(gunzipSync(gzipped)).toStrictEqual(await inNode({ format: 'csv' }));
});

test('a URL of S3 is refused', async () => {
  const { page } = await openPage(LIBRARY);
  expect(await page.evaluate(() => self.read('s3://bucket/a.csv'))).toContain('in a browser');
});
