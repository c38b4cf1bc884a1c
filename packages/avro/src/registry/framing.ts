// Confluent's framing: a 0 and a schema's number in four bytes, or a 1 and its GUID, and then the message.
import { isBytes } from '#encoder';
import { describeValue, formatError } from '#errors';
import { uuidText } from '../uuid.js';

const [BY_NUMBER, BY_GUID] = [0, 1];
const [NUMBER_END, GUID_END] = [5, 17];

export type SchemaId = number | string;

export function prefixOf(id: number): Uint8Array {
  return Uint8Array.of(BY_NUMBER, id >>> 24, id >>> 16, id >>> 8, id);
}

export function prefixSize(id: SchemaId): number {
  return typeof id === 'number' ? NUMBER_END : GUID_END;
}

export function schemaIdOf(bytes: Uint8Array): SchemaId {
  if (!isBytes(bytes)) throw new TypeError(`expected a Uint8Array, got ${describeValue(bytes)}`);
  const magic = bytes.at(0) ?? BY_NUMBER;
  if (magic !== BY_NUMBER && magic !== BY_GUID) {
    const message = `it starts with the byte ${magic}, and not with a schema's id; avroCodec reads bare messages`;
    throw formatError('the message cannot be read', 'malformed', message);
  }
  if (bytes.length < (magic === BY_NUMBER ? NUMBER_END : GUID_END))
    throw formatError(
      'the message cannot be read',
      'truncated',
      "it ends before its schema's id does",
    );
  if (magic === BY_NUMBER) return (bytes[1] << 24) | (bytes[2] << 16) | (bytes[3] << 8) | bytes[4];
  return uuidText(bytes, 1);
}
