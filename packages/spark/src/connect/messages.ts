// Encodes the messages of proto/rowsmith_connect.proto. Only types are imported here, since the
// generated file needs @bufbuild/protobuf, an optional peer.
import type { DescMessage, MessageInitShape, MessageShape } from '@bufbuild/protobuf';
import { ValueError, describeValue, missingPeer } from '#errors';
import type * as Proto from '../../proto/rowsmith_connect_pb.js';

/** A message to be sent, as a plain object in which any field may be absent. */
export type Init<T> = T extends Uint8Array | string | number | bigint | boolean | undefined
  ? T
  : T extends readonly (infer Item)[]
    ? readonly Init<Item>[]
    : { readonly [K in keyof T as Exclude<K, `$${string}`>]?: Init<T[K]> | undefined };

export type PlanMessage = Init<Proto.Plan>;
export type Relation = Init<Proto.Relation>;

/** A plan that is run for its effect. Spark has some of them as relations. */
export type CommandMessage = PlanMessage;

type Methods = (typeof Proto.SparkConnect)['method'];
export type Method = keyof Methods;
export type RequestOf<M extends Method> = Init<MessageShape<Methods[M]['input']>>;
export type ResponseOf<M extends Method> = MessageShape<Methods[M]['output']>;

export interface Messages {
  readonly schemas: typeof Proto;
  encode(schema: DescMessage, message: object): Buffer;
  decode<Schema extends DescMessage>(schema: Schema, data: Uint8Array): MessageShape<Schema>;
}

/** Spark's own limit. The runtime's default is too low for the deepest schemas. */
const READING = { readUnknownFields: false, recursionLimit: 1024 };

export async function loadMessages(): Promise<Messages> {
  const { create, fromBinary, toBinary } = await import('@bufbuild/protobuf').catch(
    missingPeer('@bufbuild/protobuf'),
  );
  return {
    schemas: await import('../../proto/rowsmith_connect_pb.js'),
    encode(schema, message) {
      checkTexts(message);
      const init = message as MessageInitShape<DescMessage>;
      const { buffer, byteOffset, length } = toBinary(schema, create(schema, init));
      return Buffer.from(buffer, byteOffset, length);
    },
    decode: (schema, data) => fromBinary(schema, data, READING),
  };
}

/** `text`, unless UTF-8 would turn a part of it into U+FFFD. */
export function wellFormed(text: string): string {
  if (text.isWellFormed()) return text;
  const message = `${describeValue(text)} has half of a surrogate pair`;
  throw new ValueError('Spark cannot take this text', [
    { code: 'invalid_value', path: [], message },
  ]);
}

function checkTexts(value: unknown): void {
  if (typeof value === 'string') wellFormed(value);
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return;
  for (const [key, part] of Object.entries(value)) {
    wellFormed(key);
    checkTexts(part);
  }
}
