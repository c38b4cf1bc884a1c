import { Type, tableFromIPC, type Field } from '@uwdata/flechette';
import { bytesOf, createBatch, isBytes, type Batch, type Column } from '#encoder';
import { RowsmithError, describeValue } from '#errors';
import type { StructType } from '#schema';
import { concatColumns } from '../column-ops.js';
import type { ArrowArray, Dictionary } from './arrow-array.js';
import { arraysOf, childrenOf, type BatchMessage } from './body.js';
import { badArrow } from './errors.js';
import { importColumn, importStruct } from './import-column.js';
import { rangeIndexOf, withIndexColumn, withIndexField, type RangeIndex } from './pandas-index.js';
import { sparkSchemaOf } from './spark-types.js';
import { walkIpc, type IpcMessage } from './stream.js';

/** The messages of bytes that are in memory. */
export function* messagesOf(input: unknown): Generator<IpcMessage, void> {
  if (!isBytes(input) && !(input instanceof ArrayBuffer)) {
    throw new TypeError(`expected Arrow bytes as a Uint8Array, got ${describeValue(input)}`);
  }
  const bytes = isBytes(input) ? bytesOf(input) : new Uint8Array(input);
  const walk = walkIpc(bytes.length);
  for (let step = walk.next(); !step.done;) {
    const { value } = step;
    if ('bytes' in value) yield value;
    step = 'bytes' in value ? walk.next() : walk.next(bytes.subarray(value.start, value.end));
  }
}

/** How many rows a message adds. */
export function addedRows({ header }: IpcMessage): number {
  return header.kind === 'batch' && !header.dictionary ? header.rowCount : 0;
}

/** Turns the messages that follow a schema into batches. */
export class IpcDecoder {
  readonly #stored: StructType;
  readonly #fields: readonly Field[];
  readonly #dictionaries: Dictionaries;
  schema: StructType;
  /** A column that pandas keeps in the metadata. It holds only if there are as many rows. */
  index: RangeIndex | undefined;
  #rows = 0;

  constructor(schemaMessage: Uint8Array = new Uint8Array(0)) {
    const { fields, schema, metadata } = decodeSchema(schemaMessage);
    this.#fields = fields;
    this.#stored = schema;
    this.#dictionaries = new Dictionaries(fields);
    this.index = rangeIndexOf(metadata?.get('pandas'), schema);
    this.schema = withIndexField(schema, this.index);
  }

  /** Drops an index that was made for other rows. */
  expectRows(count: number): void {
    if (this.index?.length === count) return;
    this.index = undefined;
    this.schema = this.#stored;
  }

  /** A column is decompressed and checked when it is first read. */
  decode({ header, bytes: body }: IpcMessage): Batch | undefined {
    if (header.kind === 'schema') return undefined;
    if (header.dictionary) {
      this.#dictionaries.add(header.dictionary.id, header.dictionary.isDelta, { header, body });
      return undefined;
    }
    const arrays = arraysOf(this.#fields, { header, body }, this.#dictionaries.current);
    const rows = importStruct(arrays, header.rowCount);
    const firstRow = (this.#rows += rows.length) - rows.length;
    return createBatch(this.schema, withIndexColumn(rows, this.index, firstRow));
  }
}

export interface ArrowSchema {
  readonly fields: readonly Field[];
  readonly metadata?: ReadonlyMap<string, string> | null | undefined;
  readonly schema: StructType;
}

export function decodeSchema(message: Uint8Array): ArrowSchema {
  try {
    const { fields, metadata } = tableFromIPC(message).schema;
    return { fields, metadata, schema: sparkSchemaOf(fields) };
  } catch (error) {
    if (error instanceof RowsmithError) throw error;
    throw badArrow(`its schema is not valid (${(error as Error).message})`);
  }
}

/** The dictionaries of a stream, which later messages may extend or replace. */
class Dictionaries {
  readonly current = new Map<number, Dictionary>();
  readonly #entryFields = new Map<number, Field>();
  readonly #parts = new Map<number, ArrowArray[]>();
  readonly #joined = new WeakMap<ArrowArray[], Column>();

  constructor(fields: readonly Field[]) {
    const visit = (field: Field): void => {
      const { type } = field;
      if (type.typeId !== Type.Dictionary) return childrenOf(type).forEach(visit);
      const entries = { ...field, type: type.dictionary };
      const known = this.#entryFields.get(type.id);
      if (known && JSON.stringify(known.type) !== JSON.stringify(entries.type)) {
        throw badArrow('columns of different types share a dictionary');
      }
      this.#entryFields.set(type.id, entries);
      visit(entries);
    };
    fields.forEach(visit);
  }

  add(id: number, isDelta: boolean, message: BatchMessage): void {
    const field = this.#entryFields.get(id);
    if (!field) throw badArrow('a dictionary belongs to no column');
    const parts = (isDelta ? this.#parts.get(id) : undefined) ?? [];
    parts.push(...arraysOf([field], message, this.current));
    this.#parts.set(id, parts);

    // The deltas are joined when they are needed; a batch sees as many entries as there were before it.
    const length = parts.reduce((sum, part) => sum + part.length, 0);
    this.current.set(id, () => {
      let joined = this.#joined.get(parts);
      if (!joined || joined.length < length)
        this.#joined.set(parts, (joined = concatColumns(parts.map(importColumn))));
      return { ...joined, length };
    });
  }
}
