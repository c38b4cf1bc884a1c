import { inspect } from 'node:util';
import { deflateSync, gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { RowsmithError, rowEncoder } from 'rowsmith';
import { readBatches, readRows, readSchema, writeRows } from 'rowsmith/files';
import { rejected } from '../support/errors.js';
import { bytesOfRows } from '../support/files.js';
import { listen, serveFiles } from '../support/http.js';

const encoder = rowEncoder('id INT, text STRING');
const rowsOf = (letter) =>
  Array.from({ length: 20_000 }, (_, id) => ({
    id,
    text: `${letter}${id * 7919}`.padEnd(40, '.'),
  }));
const ROWS = rowsOf('a');
const filesOf = async (rows) => ({
  'a.csv': await bytesOfRows(rows, encoder, { format: 'csv' }),
  'a.parquet': await bytesOfRows(rows, encoder, { format: 'parquet', compression: 'none' }),
});
const [FILES, OTHERS] = [await filesOf(ROWS), await filesOf(rowsOf('b'))];
const NAMES = Object.keys(FILES);

const dated = (seconds) => (reply) =>
  (reply.headers['last-modified'] = new Date(1e12 + 1000 * seconds).toUTCString());

const SERVERS = [
  ['ranges', {}],
  ['no ranges', { ranges: false }],
  ['no validator', { tags: false }],
  ['neither', { ranges: false, tags: false }],
];

describe.each(SERVERS)('a server with %s', (_, settings) => {
  test.each(NAMES)('gives %s', async (name) => {
    const { urlOf } = await serveFiles(FILES, settings);
    expect(await readRows(urlOf(name), encoder)).toEqual(ROWS);
  });

  test.each(NAMES)('gives %s over connections that are dropped', async (name) => {
    let cuts = 0;
    const answer = (reply) => {
      if (reply.body.length > 2e5 && cuts < 2) reply.cutAfter = 1e5 * ++cuts;
    };
    const { urlOf } = await serveFiles(FILES, { ...settings, answer });
    expect(await readRows(urlOf(name), encoder)).toEqual(ROWS);
    expect(cuts).toBe(2);
  });

  test.each(NAMES)('never mixes %s with a file of its size that replaces it', async (name) => {
    const files = { ...FILES };
    const answer = (reply) => {
      if (reply.body.length < 2e5 || files[name] === OTHERS[name]) return;
      reply.cutAfter = 1e5;
      files[name] = OTHERS[name];
    };
    const { urlOf } = await serveFiles(files, { ...settings, answer });
    const error = await rejected(RowsmithError, readRows(urlOf(name), encoder));
    expect(error.message).toContain('it was replaced or deleted while it was read');
  });
});

test('Parquet is read in a few ranges, of the columns that the type has', async () => {
  const { urlOf, log } = await serveFiles(FILES);
  expect(await readRows(urlOf('a.parquet'), rowEncoder('id INT'))).toHaveLength(ROWS.length);
  expect(log.length).toBeLessThanOrEqual(4);
  expect(log.reduce((sum, { size }) => sum + size, 0)).toBeLessThan(FILES['a.parquet'].length / 4);
});

test.each([
  ['a date', dated(0), true],
  ['a date that is not over', dated(1e9), false],
  ['a weak ETag', (reply) => (reply.headers.etag = 'W/"1"'), false],
])('whether %s is enough for ranges', async (_, answer, isEnough) => {
  const { urlOf, log } = await serveFiles(FILES, { tags: false, answer });
  expect(await readRows(urlOf('a.parquet'), encoder)).toEqual(ROWS);
  expect(log.every(({ headers }) => headers.range)).toBe(isEnough);
});

test('a server may give less than a range asks for, or all of the file', async () => {
  const answer = (reply, _, count) => {
    if (count % 3 === 2) Object.assign(reply, { status: 200, body: Buffer.from(FILES['a.csv']) });
    if (count % 3 === 2) reply.cutAfter = 1e5 * count;
    else reply.body = reply.body.subarray(0, 5000);
  };
  const { urlOf } = await serveFiles(FILES, { answer });
  expect(await readRows(urlOf('a.csv'), encoder)).toEqual(ROWS);
});

test.each([
  ['gzip', gzipSync, 'it is cut short'],
  ['deflate', deflateSync, 'unexpected end of file'],
])('a file that is stored as %s is read, unless it is cut', async (encoding, compress, message) => {
  const bytes = compress(FILES['a.csv']);
  const files = { 'a.csv': bytes, 'cut.csv': bytes.subarray(0, 50_000) };
  const answer = (reply) => (reply.headers['content-encoding'] = encoding);
  const { urlOf } = await serveFiles(files, { answer });
  expect(await readRows(urlOf('a.csv'), encoder)).toEqual(ROWS);
  await expect(readRows(urlOf('cut.csv'), encoder, { mode: 'dropmalformed' })).rejects.toThrow(
    message,
  );
});

test.each(['keep-alive', 'close'])(
  'a chunked body that is cut is not whole: %s',
  async (connection) => {
    let cuts = 0;
    const answer = (reply, _, count) => {
      Object.assign(reply, { isChunked: true, headers: { connection } });
      if (count === 0) [reply.cutAfter, cuts] = [Buffer.from(reply.body).indexOf('\n', 1e5) + 1, 1];
    };
    const { urlOf } = await serveFiles(FILES, { ranges: false, answer });
    expect(await readRows(urlOf('a.csv'), encoder)).toHaveLength(ROWS.length);
    expect(cuts).toBe(1);
  },
);

test('a 503 is tried again, and a 403 is not', async () => {
  const statuses = [503, 429];
  const answer = (reply) => (reply.status = statuses.shift() ?? reply.status);
  const { urlOf, log } = await serveFiles({ 'a.csv': 'id,text\n1,a\n' }, { answer });
  expect(await readRows(urlOf('a.csv'), encoder)).toStrictEqual([{ id: 1, text: 'a' }]);
  statuses.push(403);
  log.length = 0;
  await expect(readRows(urlOf('a.csv'), encoder)).rejects.toThrow('the server answered 403');
  expect(log).toHaveLength(1);
});

test('credentials and the query are sent, and no error shows them', async () => {
  const files = { 'ok.csv': 'id,text\n1,a\n', 'bad.csv': 'id,text\nx,a\n', 'no.csv': '' };
  const answer = (reply, { url }) => url.startsWith('/no.csv') && (reply.status = 401);
  const { urlOf, log } = await serveFiles(files, { answer });
  const signed = (name) => `${urlOf(name).replace('//', '//me:s%C3%A9cret@')}?sig=cret/a.json`;
  await readRows(signed('ok.csv'), encoder);
  expect(log[0].url).toBe('/ok.csv?sig=cret/a.json');
  expect(log[0].headers.authorization).toBe(`Basic ${Buffer.from('me:sécret').toString('base64')}`);

  const fetch = (url) => Promise.reject(new Error(`request to ${url} failed`));
  const errors = await Promise.all(
    [
      ...['bad.csv', 'no.csv', 'missing.csv', '*.csv'].map((name) =>
        readRows(signed(name), encoder),
      ),
      readRows(signed('ok.csv'), encoder, { fetch }),
      readRows('https://me:se/cret@/a.csv', encoder),
      readRows('s3://me:se/cret@bucket/a.csv', encoder),
      readRows('s3://bucket/a.csv', encoder, { s3: { secretAccessKey: 'cret' } }),
      writeRows(signed('ok.csv'), [], encoder),
    ].map((call) => rejected(Error, call)),
  );
  for (const error of errors) expect(inspect(error, { depth: 9 })).not.toContain('cret');
  expect(errors[0].file).toBe(urlOf('bad.csv'));
  expect(errors[2].code).toBe('ENOENT');
  expect(errors[3].message).toContain('Give a list of URLs');
});

test('fetch can add headers, and a redirect is followed', async () => {
  const { urlOf, log } = await serveFiles(FILES);
  const origin = await listen((request, response) => {
    const isKnown = request.headers['x-key'] === 'k';
    response.writeHead(isKnown ? 302 : 403, { location: urlOf('a.parquet') }).end();
  });
  const withKey = (url, init) =>
    fetch(url, { ...init, headers: { ...init.headers, 'x-key': 'k' } });
  const { fields } = await readSchema(`${origin}/export`, { fetch: withKey });
  expect(fields.map(({ name }) => name)).toStrictEqual(['id', 'text']);
  expect(log.every(({ headers }) => headers.range)).toBe(true);
});

test('leaving a read closes its connection', async () => {
  const closed = [];
  const origin = await listen((_, response) => {
    closed.push(new Promise((resolve) => response.on('close', resolve)));
    response.write('id,text\n1,a\n');
  });
  for await (const batch of readBatches(`${origin}/a.csv`, encoder)) {
    expect(batch).toStrictEqual([{ id: 1, text: 'a' }]);
    break;
  }
  await Promise.all(closed);
});

test('a web page is no table', async () => {
  const { urlOf } = await serveFiles({ 'a.csv': '\n<!DOCTYPE html>\n<p>Log in</p>\n' });
  await expect(readSchema(urlOf('a.csv'))).rejects.toThrow('it is a web page');
});

test.each(['csv', 'jsonl', 'parquet', 'avro'])(
  'each %s file of a list is read whole when its folder supplies a column',
  async (format) => {
    // Past the first range, and within one chunk, so that a second reader would take rows unseen.
    const rows = ROWS.slice(0, 1000);
    const bytes = await bytesOfRows(rows, encoder, { format, compression: 'none' });
    const files = { [`day=1/a.${format}`]: bytes, [`day=2/a.${format}`]: bytes };
    const { urlOf } = await serveFiles(files);
    const type = rowEncoder('id INT, text STRING, day INT');
    expect(await readRows(Object.keys(files).map(urlOf), type)).toEqual(
      [1, 2].flatMap((day) => rows.map((row) => ({ ...row, day }))),
    );
  },
);
