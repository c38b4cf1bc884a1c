import { Type, Version } from '@uwdata/flechette';
import { MAX_DEPTH, TOO_DEEP } from '#schema';
import { badArrow } from './errors.js';
import { FlatBuffer, type FlatTable } from './flatbuffer.js';

// The field numbers of Arrow's Message.fbs and Schema.fbs.
export const MESSAGE = { version: 0, headerType: 1, header: 2, bodyLength: 3 };
export const RECORD_BATCH = { length: 0, nodes: 1, buffers: 2, compression: 3, variadicCounts: 4 };
const DICTIONARY_BATCH = { id: 0, data: 1, isDelta: 2 };
const SCHEMA = { endianness: 0, fields: 1, metadata: 2 };
const FIELD = { name: 0, typeId: 2, type: 3, dictionary: 4, children: 5, metadata: 6 };
const HEADER_TYPES = [undefined, 'schema', 'dictionary', 'batch'] as const;
const CODECS = ['lz4', 'zstd'] as const;

export type Header = { readonly kind: 'schema'; readonly bodyLength: number } | BatchHeader;

/** Says how a message's body is laid out. Its buffers are known to lie inside that body. */
export interface BatchHeader {
  readonly kind: 'batch';
  readonly bodyLength: number;
  readonly version: number;
  /** Present if the batch holds a dictionary's entries rather than rows. */
  readonly dictionary?: { readonly id: number; readonly isDelta: boolean };
  readonly rowCount: number;
  /** One for each column and for each of its children, depth first. */
  readonly nodes: readonly { length: number; nullCount: number }[];
  readonly buffers: readonly { offset: number; length: number }[];
  /** How many data buffers each view column has. */
  readonly variadicCounts: readonly number[];
  readonly codec: (typeof CODECS)[number] | undefined;
}

/** Whether a schema message begins so. Builders put the root table and its vtable first. */
export function isSchemaMessage(start: Uint8Array): boolean {
  try {
    const message = new FlatBuffer(start).root;
    const version = message.int(MESSAGE.version, 2);
    return (
      HEADER_TYPES[message.int(MESSAGE.headerType, 1)] === 'schema' &&
      version >= Version.V1 &&
      version <= Version.V5 &&
      message.positionOf(MESSAGE.header) !== undefined
    );
  } catch {
    return false;
  }
}

export function readHeader(metadata: Uint8Array): Header {
  const message = new FlatBuffer(metadata).root;
  const kind = HEADER_TYPES[message.int(MESSAGE.headerType, 1)];
  const header = message.table(MESSAGE.header);
  const version = message.int(MESSAGE.version, 2);
  const bodyLength = message.int(MESSAGE.bodyLength, 8);
  if (!kind || !header) throw badArrow('a message is neither a schema, a dictionary nor a batch');
  if (bodyLength < 0) throw badArrow('a message has a negative length');
  if (version < Version.V4) throw badArrow('it is in a format older than Arrow 0.8');

  if (kind === 'schema') {
    verifySchema(header);
    return { kind, bodyLength };
  }
  if (kind === 'batch') return readBatch(header, bodyLength, version);
  const data = header.table(DICTIONARY_BATCH.data);
  if (!data) throw badArrow('a dictionary has no data');
  const id = header.int(DICTIONARY_BATCH.id, 8);
  const isDelta = header.int(DICTIONARY_BATCH.isDelta, 1) !== 0;
  return { ...readBatch(data, bodyLength, version), dictionary: { id, isDelta } };
}

function readBatch(batch: FlatTable, bodyLength: number, version: number): BatchHeader {
  const long = (position: number): number => batch.buffer.int(position, 8);

  const rowCount = batch.int(RECORD_BATCH.length, 8);
  if (rowCount < 0) throw badArrow('a batch has a negative length');

  const nodes = batch.elements(RECORD_BATCH.nodes, 16).map((position) => {
    const [length, nullCount] = [long(position), long(position + 8)];
    // apache-arrow writes -1 where it has not counted.
    if (length >= 0 && nullCount >= -1 && nullCount <= length) return { length, nullCount };
    throw badArrow(`a column of ${length} values claims ${nullCount} nulls`);
  });

  const buffers = batch.elements(RECORD_BATCH.buffers, 16).map((position) => {
    const [offset, length] = [long(position), long(position + 8)];
    if (offset >= 0 && length >= 0 && offset + length <= bodyLength) return { offset, length };
    throw badArrow('a buffer lies outside its batch');
  });

  const compression = batch.table(RECORD_BATCH.compression);
  const codec = compression && CODECS[compression.int(0, 1)];
  if (compression && !codec) throw badArrow('it is compressed with neither LZ4 nor ZSTD');

  const variadicCounts = batch.elements(RECORD_BATCH.variadicCounts, 8).map(long);
  return { kind: 'batch', bodyLength, version, rowCount, nodes, buffers, variadicCounts, codec };
}

/** flechette decodes the schema and trusts every offset and count in it, so they are tried first. */
function verifySchema(schema: FlatTable): void {
  if (schema.int(SCHEMA.endianness, 2) !== 0) throw badArrow('it is big-endian');
  verifyKeyValues(schema, SCHEMA.metadata);
  for (const field of schema.tables(SCHEMA.fields)) verifyField(field, 0);
}

function verifyField(field: FlatTable, depth: number): void {
  // A map is two levels here. `sparkTypeOf` applies the exact limit; this one guards the stack.
  if (depth > 2 * MAX_DEPTH + 2) throw badArrow(`its schema is ${TOO_DEEP}`, 'limit');
  field.vector(FIELD.name, 1);
  field.table(FIELD.dictionary)?.table(1);
  verifyKeyValues(field, FIELD.metadata);

  const typeId = field.int(FIELD.typeId, 1);
  const type = field.table(FIELD.type);
  if (!type) throw badArrow('a field has no type');
  if (typeId === Type.Timestamp) type.vector(1, 1);
  if (typeId === Type.Union) type.vector(1, 4);
  for (const child of field.tables(FIELD.children)) verifyField(child, depth + 1);
}

function verifyKeyValues(table: FlatTable, field: number): void {
  for (const pair of table.tables(field)) {
    pair.vector(0, 1);
    pair.vector(1, 1);
  }
}
