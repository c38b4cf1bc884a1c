import type { Match } from '#schema';
import type { RandomAccess, FormatReader, ReadBatch } from '../format.js';
import { badArrow } from './errors.js';
import { IpcDecoder, addedRows } from './read.js';
import { walkIpc, type IpcMessage } from './stream.js';

/** Opens an IPC stream or file, and reads it a message at a time. Its size may be `Infinity`. */
export async function openArrow(file: RandomAccess): Promise<FormatReader> {
  const messages = messagesIn(file);
  const decoder = new IpcDecoder((await messages.next()).value?.bytes);
  if (decoder.index && file.size < Infinity) {
    let count = 0;
    for await (const message of messagesIn(file)) count += addedRows(message);
    decoder.expectRows(count);
  }

  async function* batches(wanted: readonly Match[]): AsyncGenerator<ReadBatch> {
    let count = 0;
    for await (const message of messages) {
      const batch = decoder.decode(message);
      count += addedRows(message);
      if (batch) yield { batch };
    }
    // Rows that come from a pipe cannot be counted first.
    const { index } = decoder;
    if (index && index.length !== count && wanted.some((one) => one.index === index.position)) {
      const message = `pandas' index is for ${index.length} rows, and there are ${count}`;
      throw badArrow(`${message}; leave its field out`, 'malformed', [index.name]);
    }
  }
  return { schema: decoder.schema, batches };
}

async function* messagesIn(file: RandomAccess): AsyncGenerator<IpcMessage, undefined> {
  const walk = walkIpc(file.size);
  for (let { value } = walk.next(); value;) {
    if ('bytes' in value) yield value;
    ({ value } =
      'bytes' in value ? walk.next() : walk.next(await file.read(value.start, value.end)));
  }
}
