// Confluent's own client and ours, on one registry. Each decodes what the other encodes.
import { randomUUID } from 'node:crypto';
import { createRequire } from 'node:module';
import { afterAll, expect, test } from 'vitest';
import { rowEncoder } from 'rowsmith';
import { avroSchema, registryCodec } from 'rowsmith/avro';
import { registryUnderTest } from '../support/registry.js';

const { AvroDeserializer, AvroSerializer, SchemaRegistryClient, SerdeType } = createRequire(
  new URL('packages/', import.meta.url),
)('@confluentinc/schemaregistry');

const { url, close } = await registryUnderTest();
afterAll(close);

function setUp() {
  const client = new SchemaRegistryClient({ baseURLs: [url] });
  const topic = randomUUID();
  const serializer = new AvroSerializer(client, SerdeType.VALUE, { useLatestVersion: true });
  const deserializer = new AvroDeserializer(client, SerdeType.VALUE, {});
  return {
    client,
    subject: `${topic}-value`,
    serialize: (value) => serializer.serialize(topic, value),
    deserialize: (bytes) => deserializer.deserialize(topic, Buffer.from(bytes)),
  };
}

const infoOf = (schema, references) => ({
  schemaType: 'AVRO',
  schema: JSON.stringify(schema),
  references,
});

test('with the schema that we register', async () => {
  const { client, subject, serialize, deserialize } = setUp();
  const encoder = rowEncoder('id BIGINT NOT NULL, note STRING, tags ARRAY<STRING> NOT NULL');
  const { encode, decode } = registryCodec(encoder, { url, subject, register: true });
  const [ours, theirs] = [-7n, -7].map((id) => ({ id, note: '語', tags: ['a', ''] }));
  const bytes = await encode(ours);
  expect(await deserialize(bytes)).toEqual(theirs);
  expect(await serialize(theirs)).toStrictEqual(Buffer.from(bytes));
  expect(await decode(await serialize({ ...theirs, note: null }))).toStrictEqual({
    ...ours,
    note: null,
  });
  expect(await client.getId(subject, infoOf(avroSchema(encoder)))).toBe(
    Buffer.from(bytes).readInt32BE(1),
  );
});

test('with a schema that they register, which has references', async () => {
  const { client, subject, serialize, deserialize } = setUp();
  const [unit, money] = ['shop.Unit', 'shop.Money'].map((name) => ({
    name,
    subject: subject + name,
    version: 1,
  }));
  await client.register(
    unit.subject,
    infoOf({ type: 'enum', name: unit.name, symbols: ['EUR', 'USD'] }),
  );
  const fields = [
    { name: 'cents', type: 'int' },
    { name: 'unit', type: 'Unit' },
  ];
  await client.register(
    money.subject,
    infoOf({ type: 'record', name: money.name, fields }, [unit]),
  );
  const order = { type: 'record', name: 'Order', fields: [{ name: 'total', type: money.name }] };
  // Their client parses references in the order in which it meets them.
  await client.register(subject, infoOf(order, [unit, money]));

  const encoder = rowEncoder('total STRUCT<unit: STRING NOT NULL, cents: INT NOT NULL> NOT NULL');
  const { encode, decode } = registryCodec(encoder, { url, subject });
  const value = { total: { unit: 'USD', cents: 250 } };
  expect(await decode(await serialize(value))).toStrictEqual(value);
  expect(await deserialize(await encode(value))).toEqual(value);
});

test('their client understands the refusals', async () => {
  const { client, subject } = setUp();
  const schemaOf = (type) => infoOf({ type: 'record', name: 'A', fields: [{ name: 'a', type }] });
  await expect(client.getId(subject, schemaOf('int'))).rejects.toMatchObject({
    status: 404,
    errorCode: 40401,
  });
  await client.register(subject, schemaOf('int'));
  await expect(client.getId(subject, schemaOf('long'))).rejects.toMatchObject({ errorCode: 40403 });
  await expect(client.register(subject, schemaOf('string'))).rejects.toMatchObject({ status: 409 });
  await expect(client.register(subject, schemaOf('Nothing'))).rejects.toMatchObject({
    errorCode: 42201,
  });
});
