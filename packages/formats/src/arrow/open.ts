import type { RandomAccess, Source, SourceBatch } from '../source.js';
import { IpcDecoder } from './read.js';
import { walkIpc, type IpcMessage } from './stream.js';

/** Opens an IPC stream or file, and reads it a message at a time. */
export async function openArrow(file: RandomAccess): Promise<Source> {
  const walk = walkIpc(file.size);
  const next = async (): Promise<IpcMessage | undefined> => {
    let { value } = walk.next();
    while (value && !('bytes' in value))
      ({ value } = walk.next(await file.read(value.start, value.end)));
    return value;
  };

  const decoder = new IpcDecoder((await next())?.bytes);
  async function* batches(): AsyncGenerator<SourceBatch> {
    for (let message = await next(); message; message = await next()) {
      const batch = decoder.decode(message);
      if (batch) yield { batch };
    }
  }
  return { schema: decoder.schema, batches };
}
