// A sink that cannot stage rows itself gets each batch from a spool, which is a part of the checkpoint.
// So after a crash it gets the same number again with the same rows, whatever the user's functions do.
import { readdir, rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { coreOfType, type RowType } from '#dataset';
import { readParts, partsAt, writeBatches } from '#files';
import type { LastCommit, SinkWriter, StreamSink } from './sink.js';
import { syncFolder } from './sync-folder.js';

/** It runs in the calling process, on either engine. */
export interface Receiver {
  /** Batches come in order, and only those with rows. The last one may come again after a crash. */
  receive(batch: number, lists: AsyncIterable<readonly unknown[]>): Promise<void>;
  close?(): Promise<void>;
}

/** The checkpoint's id, and its last batch. */
interface SpoolPosition extends Pick<LastCommit, 'id' | 'batch'> {
  /** The last batch that a receiver is known to have taken, or -1. On Spark it lists a long log. */
  readonly lastDelivered: () => Promise<number>;
}

export interface SpooledSink extends StreamSink {
  readonly type: RowType;
  /** The signal ends the job. */
  connect(position: SpoolPosition, signal: AbortSignal): Promise<Receiver>;
}

const SPOOL = '.rowsmith-batch-';
/** An empty file. Its name holds the number, since a rename cannot be torn. */
const DELIVERED = '.rowsmith-delivered-';

export function spooled<Sink extends Omit<SpooledSink, 'open'>>(sink: Sink): Sink & SpooledSink {
  return { ...sink, open: (last, signal) => openSpool(sink, last, signal) };
}

async function openSpool(
  sink: Omit<SpooledSink, 'open'>,
  last: LastCommit,
  signal: AbortSignal,
): Promise<SinkWriter> {
  const { checkpoint } = last;
  const core = coreOfType(sink.type);
  const names = await readdir(checkpoint);
  const left = names.filter((name) => name.startsWith(SPOOL));
  const found = names.find((name) => name.startsWith(DELIVERED));
  let delivered = found === undefined ? -1 : Number(found.slice(DELIVERED.length));
  const mark = (batch: number): string => join(checkpoint, `${DELIVERED}${batch}`);
  const receiver = await sink.connect(
    { ...last, lastDelivered: () => Promise.resolve(delivered) },
    signal,
  );

  // The file has its schema, so rows that an earlier version of the program left bind to today's type.
  async function deliver(batch: number, name: string): Promise<void> {
    const file = join(checkpoint, name);
    await receiver.receive(batch, readParts(await partsAt(file, {}), core, {}));
    await (delivered < 0 ? writeFile(mark(batch), '') : rename(mark(delivered), mark(batch)));
    delivered = batch;
    await rm(file);
  }
  return {
    async resume() {
      for (const name of left)
        await (name === last.staged ? deliver(last.batch, name) : rm(join(checkpoint, name)));
    },
    async stage(batch, lists) {
      const name = `${SPOOL}${batch}.arrows`;
      let rowsOut = 0;
      async function* counted(): AsyncGenerator<readonly unknown[]> {
        for await (const values of lists) yield ((rowsOut += values.length), values);
      }
      await writeBatches(join(checkpoint, name), counted(), core, { ifExists: 'replace' });
      if (rowsOut === 0) return { rowsOut, name: null, publish: () => rm(join(checkpoint, name)) };
      await syncFolder(checkpoint);
      return { rowsOut, name, publish: () => deliver(batch, name) };
    },
    close: () => receiver.close?.(),
  };
}
