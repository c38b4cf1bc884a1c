import { Type, tableFromIPC, type Field } from '@uwdata/flechette';
import { createBatch, type Batch, type Column } from '#encoder';
import { RowsmithError } from '#errors';
import type { StructType } from '#schema';
import { concatColumns } from '../column-ops.js';
import type { ArrowArray, Dictionary } from './arrow-array.js';
import { arraysOf, childrenOf, type BatchMessage } from './body.js';
import { broken } from './broken.js';
import { importColumn, importStruct } from './import-column.js';
import { sparkSchemaOf } from './spark-types.js';
import { schemaMessageOf, splitStream } from './stream.js';

export interface IpcContent {
  readonly schema: StructType;
  /** A column is decompressed and checked when it is first read. */
  readonly batches: readonly Batch[];
}

export function readIpcSchema(input: Uint8Array | ArrayBuffer): StructType {
  return decodeSchema(schemaMessageOf(input)).schema;
}

export function readIpc(input: Uint8Array | ArrayBuffer): IpcContent {
  const { schemaMessage, messages } = splitStream(input);
  const { fields, schema } = decodeSchema(schemaMessage);
  const dictionaries = new Dictionaries(fields);
  const batches: Batch[] = [];
  for (const message of messages) {
    const { dictionary, rowCount } = message.header;
    if (dictionary) {
      dictionaries.add(dictionary.id, dictionary.isDelta, message);
    } else {
      const arrays = arraysOf(fields, message, dictionaries.current);
      batches.push(createBatch(schema, importStruct(arrays, rowCount)));
    }
  }
  return { schema, batches };
}

function decodeSchema(message: Uint8Array): { fields: readonly Field[]; schema: StructType } {
  try {
    const { fields } = tableFromIPC(message).schema;
    return { fields, schema: sparkSchemaOf(fields) };
  } catch (error) {
    if (error instanceof RowsmithError) throw error;
    throw broken(`its schema is not valid (${(error as Error).message})`);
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
        throw broken('columns of different types share a dictionary');
      }
      this.#entryFields.set(type.id, entries);
      visit(entries);
    };
    fields.forEach(visit);
  }

  add(id: number, isDelta: boolean, message: BatchMessage): void {
    const field = this.#entryFields.get(id);
    if (!field) throw broken('a dictionary belongs to no column');
    const parts = (isDelta ? this.#parts.get(id) : undefined) ?? [];
    parts.push(...arraysOf([field], message, this.current));
    this.#parts.set(id, parts);

    // All the deltas are joined once; a batch sees as many entries as there were before it.
    const length = parts.reduce((sum, part) => sum + part.length, 0);
    this.current.set(id, () => {
      let joined = this.#joined.get(parts);
      if (!joined) this.#joined.set(parts, (joined = concatColumns(parts.map(importColumn))));
      return { ...joined, length };
    });
  }
}
