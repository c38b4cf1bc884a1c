import { randomUUID } from 'node:crypto';
import { inspect } from 'node:util';
import { afterAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { FormatError, RowsmithError, SchemaError, ValueError, rowEncoder } from 'rowsmith';
import { avroCodec, avroSchema, registryCodec } from 'rowsmith/avro';
import { rejected } from '../support/errors.js';
import { listen } from '../support/http.js';
import { freePort } from '../support/ports.js';
import { post, registryUnderTest, startRegistry } from '../support/registry.js';

const { url, close } = await registryUnderTest();
afterAll(close);

const encoder = rowEncoder('id BIGINT NOT NULL, note STRING');
const ORDER = { id: 2n ** 60n + 1n, note: 'é' };
const record = (name, fields) => ({
  type: 'record',
  name,
  fields: Object.entries(fields).map(([key, type]) => ({ name: key, type })),
});
const framed = (id, bytes) => Buffer.concat([Buffer.from([0, 0, 0, id >> 8, id]), bytes]);

/** A codec for a new subject, and the requests that it has sent. */
function setUp(options = {}, type = encoder) {
  const [subject, requests] = [`a b/${randomUUID()}`, []];
  const counting = (to, init) => (requests.push(`${init.method} ${to}`), fetch(to, init));
  return {
    subject,
    requests,
    ...registryCodec(type, { url, subject, fetch: counting, ...options }),
  };
}

test('a message is a 0, the id and the bytes, and calls at once share one request', async () => {
  const { subject, requests, encode, decode } = setUp({ register: true });
  expect(requests).toStrictEqual([]);
  const messages = await Promise.all([ORDER, ORDER, ORDER].map(encode));
  expect(await Promise.all(messages.map(decode))).toStrictEqual([ORDER, ORDER, ORDER]);
  expect(await decode(await encode(ORDER))).toStrictEqual(ORDER);
  expect(requests).toHaveLength(2);
  const id = await post(url, subject, avroSchema(encoder));
  expect(Buffer.from(messages[0])).toStrictEqual(framed(id, avroCodec(encoder).encode(ORDER)));
});

test('a value or bytes may be changed as soon as the call returns', async () => {
  const { encode, decode } = setUp({ register: true });
  const value = { ...ORDER };
  const encoding = encode(value);
  value.id = 0n;
  const bytes = await encoding;
  const decoding = decode(bytes);
  bytes.fill(0);
  expect(await decoding).toStrictEqual(ORDER);
});

describe('without register', () => {
  test('nothing is registered, and the failure is not kept', async () => {
    const { subject, requests, encode, decode } = setUp();
    await expect(encode(ORDER)).rejects.toThrow(/has no subject[^]*register: true/);
    expect(requests.filter((line) => line.endsWith('/versions'))).toStrictEqual([]);
    await post(url, subject, avroSchema(encoder));
    expect(await decode(await encode(ORDER))).toStrictEqual(ORDER);
  });

  test("the type's own schema is written, even if a later one follows it", async () => {
    const { subject, encode } = setUp();
    const own = avroSchema(encoder);
    const id = await post(url, subject, own);
    const more = { name: 'more', type: 'int', default: 0 };
    await post(url, subject, { ...own, fields: [...own.fields, more] });
    expect(Buffer.from(await encode(ORDER)).readInt32BE(1)).toBe(id);
  });

  test('not one that is wider than the type, and the error speaks of writing', async () => {
    const { subject, encode } = setUp({}, rowEncoder('x INT NOT NULL'));
    await post(url, subject, record('Theirs', { x: 'long' }));
    const { message } = await rejected(SchemaError, encode({ x: 1 }));
    expect(message).toMatch(/can write only[^]*BIGINT[^]*mirror the schema/);
  });

  test("else the subject's latest, once that can hold the type", async () => {
    const { subject, encode, decode } = setUp();
    const theirs = record('Theirs', { ID: 'long' });
    await post(url, subject, theirs);
    const error = await rejected(SchemaError, encode(ORDER));
    expect(error.message).toMatch(/^schema \d+ of the registry: [^]*note/);
    theirs.fields.unshift({ name: 'note', type: ['null', 'string'], default: null });
    const id = await post(url, subject, theirs);
    const bytes = await encode(ORDER);
    const bare = avroCodec(encoder, { schema: theirs }).encode(ORDER);
    expect(Buffer.from(bytes)).toStrictEqual(framed(id, bare));
    expect(await decode(bytes)).toStrictEqual(ORDER);
  });
});

test('a schema that does not fit is asked for once, and others are still read', async () => {
  const { subject, requests, encode, decode } = setUp({ register: true });
  const id = await post(url, `${subject}-other`, record('Other', { id: 'string' }));
  for (let round = 0; round < 2; round++) {
    const error = await rejected(SchemaError, decode(framed(id, Buffer.from([0]))));
    expect(error.message).toContain(`schema ${id} of the registry`);
    expect(error.issues.map(({ path }) => path[0]).sort()).toStrictEqual(['id', 'note']);
  }
  expect(requests).toHaveLength(1);
  expect(await decode(await encode(ORDER))).toStrictEqual(ORDER);
});

test('references are resolved through each other, and each is asked for once', async () => {
  const type = rowEncoder(
    'a STRUCT<n: INT NOT NULL> NOT NULL, b STRUCT<c: STRUCT<n: INT NOT NULL> NOT NULL> NOT NULL',
  );
  const { subject, requests, encode, decode } = setUp({}, type);
  const [leaf, middle] = ['Leaf', 'Middle'].map((name) => ({
    name,
    subject: subject + name,
    version: 1,
  }));
  await post(url, leaf.subject, record('Leaf', { n: 'int' }));
  await post(url, middle.subject, record('Middle', { c: 'Leaf' }), { references: [leaf] });
  await post(url, subject, record('Top', { a: 'Leaf', b: 'Middle' }), {
    references: [middle, leaf],
  });
  const value = { a: { n: 1 }, b: { c: { n: -2 } } };
  const bytes = await encode(value);
  expect([...bytes.subarray(5)]).toStrictEqual([2, 3]);
  expect(await decode(bytes)).toStrictEqual(value);
  expect(requests.filter((line) => line.includes('/versions/1'))).toHaveLength(2);
});

test('a schema that the subject cannot take is rejected, with the remedy', async () => {
  const { subject, encode } = setUp({ register: true });
  await post(url, subject, { ...avroSchema(encoder), fields: [] });
  await expect(encode(ORDER)).rejects.toThrow(/rejects the schema\n.*409[^]*a default/);
});

test('bad messages and values are errors of their own', async () => {
  const { encode, decode, requests } = setUp({ register: true });
  await rejected(ValueError, encode({ id: 1, note: 2 }));
  for (const bytes of [[], [0, 0, 0, 1], [1, 2, 3, 4, 5], [0x7b, 0x7d, 0, 0, 0]])
    await rejected(FormatError, decode(Uint8Array.from(bytes)));
  await rejected(TypeError, decode(null));
  expect(requests).toStrictEqual([]);
  const bytes = await encode(ORDER);
  for (const bad of [bytes.subarray(0, -1), Buffer.concat([bytes, Buffer.of(0)])])
    await rejected(FormatError, decode(bad));
  await expect(decode(Uint8Array.of(0, 127, 0, 0, 0))).rejects.toThrow('has no schema 2130706432');
});

describe('a stand-in', () => {
  async function own(options) {
    const registry = await startRegistry(options);
    onTestFinished(registry.close);
    return registry.url;
  }

  test('that names a schema by its GUID', async () => {
    const at = await own();
    await post(at, 's', avroSchema(encoder));
    const { guid } = await (await fetch(`${at}/schemas/ids/1`)).json();
    const prefix = Buffer.from(`01${guid.replaceAll('-', '')}`, 'hex');
    const bytes = Buffer.concat([prefix, avroCodec(encoder).encode(ORDER)]);
    expect(await registryCodec(encoder, { url: at }).decode(bytes)).toStrictEqual(ORDER);
  });

  test.each([
    [{ schemaType: 'JSON' }, 'it is JSON'],
    [
      { ruleSet: { domainRules: [{ name: 'pii', kind: 'TRANSFORM', type: 'ENCRYPT' }] } },
      'its rule pii',
    ],
  ])('whose schema has %j is neither read nor written', async (more, message) => {
    const at = await own();
    const id = await post(at, 's', { ...avroSchema(encoder), name: 'Theirs' }, more);
    const { encode, decode } = registryCodec(encoder, { url: at, subject: 's' });
    await expect(decode(framed(id, avroCodec(encoder).encode(ORDER)))).rejects.toThrow(message);
    await expect(encode(ORDER)).rejects.toThrow(message);
  });

  test('that wants a password gets it from the URL, and no error shows it', async () => {
    const at = await own({ login: 'me:se/cret' });
    const encodeAs = (login) =>
      registryCodec(encoder, {
        url: at.replace('//', `//${login}@`),
        subject: 's',
        register: true,
      }).encode(ORDER);
    expect(await encodeAs('me:se%2Fcret')).toBeInstanceOf(Uint8Array);
    const errors = [
      await rejected(RowsmithError, encodeAs('me:othercret')),
      await rejected(TypeError, (async () => encodeAs('me:se/cret'))()),
    ];
    expect(errors[0].message).toContain('refuses the credentials');
    for (const error of errors) expect(inspect(error)).not.toContain('cret');
  });
});

describe('a registry that fails', () => {
  const decodeAt = (at) => registryCodec(encoder, { url: at }).decode(framed(1, Buffer.of()));

  test.each([{ authorization: 'Bearer se\ncret' }, { 'Bearer secret': '' }])(
    'shows no header that fetch refuses, case %#',
    async (headers) => {
      const codec = registryCodec(encoder, {
        url: `http://127.0.0.1:${await freePort()}`,
        fetch: (url, init) => fetch(url, { ...init, headers }),
      });
      const error = await rejected(RowsmithError, codec.decode(framed(1, Buffer.of())));
      expect(error.message).toContain("a header's name or value is not valid");
      expect(inspect(error)).not.toContain('cret');
    },
  );

  test('is down', async () => {
    await expect(decodeAt(`http://127.0.0.1:${await freePort()}`)).rejects.toThrow(
      /cannot be reached\n.*ECONNREFUSED/,
    );
  });

  test('never answers', async () => {
    const timeout = AbortSignal.timeout.bind(AbortSignal);
    const spy = vi.spyOn(AbortSignal, 'timeout').mockImplementation(() => timeout(1));
    onTestFinished(() => spy.mockRestore());
    await expect(decodeAt(await listen(() => undefined))).rejects.toThrow('no answer in 10 s');
  });

  test.each([
    [503, 'is not available'],
    [200, 'does not answer as a schema registry does'],
    [404, 'does not answer as a schema registry does'],
  ])('answers %i with a page', async (status, message) => {
    const at = await listen((_, response) => response.writeHead(status).end('<html>'));
    await expect(decodeAt(at)).rejects.toThrow(message);
  });

  test('is asked again by the next call', async () => {
    let failures = 1;
    const flaky = (to, init) =>
      failures-- > 0 ? Promise.reject(new Error('down')) : fetch(to, init);
    const bytes = await setUp({ register: true }).encode(ORDER);
    const { decode } = registryCodec(encoder, { url, fetch: flaky });
    const outcomes = await Promise.allSettled([decode(bytes), decode(bytes)]);
    expect(outcomes.map(({ status }) => status)).toStrictEqual(['rejected', 'rejected']);
    expect(await decode(bytes)).toStrictEqual(ORDER);
  });
});

test.each([
  [{ url: 'localhost:8081' }, 'url must be like'],
  [{ url, register: true }, 'register needs a subject'],
  [{ url, subjet: 's' }, 'did you mean subject'],
])('the options %j are refused', (options, message) => {
  expect(() => registryCodec(encoder, options)).toThrow(message);
});
