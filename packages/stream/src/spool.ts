// A sink that cannot stage rows itself gets each batch from a spool, which is a part of the checkpoint.
// So after a crash it gets the same number again with the same rows, whatever the user's functions do.
import { readdir, rm } from 'node:fs/promises';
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

export interface SpooledSink extends StreamSink {
  readonly type: RowType;
  /** `last` has the checkpoint's id, and its last batch. The signal ends the job. */
  connect(last: Pick<LastCommit, 'id' | 'batch'>, signal: AbortSignal): Promise<Receiver>;
}

const SPOOL = '.rowsmith-batch-';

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
  const left = (await readdir(checkpoint)).filter((name) => name.startsWith(SPOOL));
  const receiver = await sink.connect(last, signal);

  // The file has its schema, so rows that an earlier version of the program left bind to today's type.
  async function deliver(batch: number, name: string): Promise<void> {
    const file = join(checkpoint, name);
    await receiver.receive(batch, readParts(await partsAt(file, {}), core, {}));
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
