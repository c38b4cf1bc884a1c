import { tablesAbove } from '../marks.js';
import { alreadyExists, changedMeanwhile } from '../store.js';
import type { FolderChange, NewParts, Store, StoreDestination } from '../store.js';
import { conditionOn, type Bucket } from './bucket.js';
import { withLock } from './lock.js';
import { Requests } from './requests.js';
import { TemporaryFile } from './spill.js';
import { Table } from './table.js';
import { Upload } from './upload.js';

export function s3Destination(store: Store, bucket: Bucket, path: string): StoreDestination {
  return {
    path,

    async writeFile(mode, content) {
      const old = mode === 'append' ? await bucket.head(path) : undefined;
      const upload = new Upload(bucket, path, new Requests());
      try {
        await upload.write(content);
        if (await upload.complete(mode === 'replace' ? {} : conditionOn(old?.ETag))) return;
        throw (mode === 'create' ? alreadyExists : changedMeanwhile)(path);
      } catch (error) {
        await upload.abort();
        throw error;
      }
    },

    async writeFolder(check, fill) {
      // A write to one partition takes the lock of its table, and leaves its marks there.
      const table = new Table(store, bucket, tablesAbove(path).at(-1) ?? path);
      const prepare = async (parts?: NewParts): Promise<FolderChange> => {
        await table.recover();
        return check(parts);
      };
      await withLock(bucket, table.path, () => prepare());

      const [requests, spill] = [new Requests(), new TemporaryFile()];
      const uploads: Upload[] = [];
      try {
        const parts = await fill({
          spill,
          async put(name, content) {
            const upload = new Upload(bucket, `${path}/${name}`, requests);
            uploads.push(upload);
            await upload.write(content);
            // However small, a part must not wait in memory. `_SUCCESS` may.
            if (!name.startsWith('_SUCCESS')) await upload.sendHeld();
          },
        });
        await requests.finish();
        await withLock(bucket, table.path, async (confirm) =>
          table.commit(path, parts.name, uploads, await prepare(parts), confirm),
        );
      } finally {
        await Requests.each(uploads, (upload) => upload.abort());
        await spill.close();
      }
    },
  };
}
