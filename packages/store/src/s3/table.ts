// A folder's uploads are completed one by one, under the marks that `marks.ts` describes.
import { UnknownOutcome, writeConflict } from '#errors';
import { PENDING_MARK, REPLACED_MARK, isReplaced, marksIn, replacedMark } from '../marks.js';
import {
  leftBehind,
  type FileInfo,
  type FolderChange,
  type OldPart,
  type Store,
} from '../store.js';
import type { Bucket } from './bucket.js';
import { objectsIn } from './listing.js';
import { Requests } from './requests.js';
import type { Upload } from './upload.js';

/** The caller of each method holds the table's lock. */
export class Table {
  readonly path: string;
  readonly #store: Store;
  readonly #bucket: Bucket;

  constructor(store: Store, bucket: Bucket, path: string) {
    this.path = path;
    this.#store = store;
    this.#bucket = bucket;
  }

  /** Settles the writes that were killed halfway. */
  async recover(): Promise<void> {
    const { pending, replaced } = await marksIn(this.#store, this.path);
    if (pending.length + replaced.size === 0) return;
    const objects = await this.#objectsIn(this.path);
    const byName = new Map(objects.map((info) => [this.#nameOf(info.path), info]));
    for (const name of pending) {
      const parts = objects.filter(({ path }) => path.endsWith(`/${name}`));
      await this.#undo(name, parts);
    }
    for (const [name, parts] of replaced) {
      const left = parts.filter((old) => {
        const now = byName.get(old.name);
        return now && isReplaced(old, now);
      });
      await this.#finish(name, left);
    }
  }

  /** `folder` is the table, or one of its partitions. The parts are the uploads called `name`. */
  async commit(
    folder: string,
    name: string,
    uploads: readonly Upload[],
    change: FolderChange,
    confirm: () => Promise<void>,
  ): Promise<void> {
    const parts = uploads.filter(({ path }) => path.endsWith(`/${name}`));
    const others = change.mode === 'append' ? [] : uploads.filter((one) => !parts.includes(one));
    const replaced = await this.#replacedBy(folder, change, others);
    const pending = this.#markOf(PENDING_MARK, name);
    try {
      await this.#bucket.send('PutObject', pending, { Body: new Uint8Array(0) });
      if (replaced.length > 0) {
        const Body = replacedMark(replaced);
        await this.#bucket.send('PutObject', this.#markOf(REPLACED_MARK, name), { Body });
      }
      await confirm();
      await Requests.each(parts, complete);
      await confirm();
    } catch (error) {
      // A completion that may still arrive has to stay hidden, until the next write.
      if (error instanceof UnknownOutcome) throw writeConflict(folder, error.issues[0].message);
      await this.#undo(name, parts).catch(() => undefined);
      throw error;
    }
    try {
      await this.#bucket.delete(pending);
      // Otherwise the mark may have been deleted by a writer that undid this write.
      await confirm();
    } catch (error) {
      throw new UnknownOutcome(`the write to ${folder}`, error);
    }
    try {
      if (replaced.length > 0) await this.#finish(name, replaced);
      await Requests.each(others, complete);
    } catch (error) {
      throw leftBehind(folder, error);
    }
  }

  async #replacedBy(
    folder: string,
    { mode, replaced = [] }: FolderChange,
    kept: readonly Upload[],
  ): Promise<OldPart[]> {
    if (mode !== 'replace')
      return replaced.map((old) => ({ ...old, name: this.#nameOf(`${folder}/${old.name}`) }));
    return (await this.#objectsIn(folder))
      .filter((info) => !kept.some(({ path }) => path === info.path))
      .map(({ path, version }) => ({ name: this.#nameOf(path), version }));
  }

  async #finish(name: string, replaced: readonly OldPart[]): Promise<void> {
    await Requests.each(replaced, (old) => this.#bucket.delete(`${this.path}/${old.name}`));
    await this.#bucket.delete(this.#markOf(REPLACED_MARK, name));
  }

  async #undo(name: string, parts: readonly { readonly path: string }[]): Promise<void> {
    await this.#bucket.delete(this.#markOf(REPLACED_MARK, name));
    await Requests.each(parts, ({ path }) => this.#bucket.delete(path));
    await this.#bucket.delete(this.#markOf(PENDING_MARK, name));
  }

  async #objectsIn(folder: string): Promise<FileInfo[]> {
    const objects: FileInfo[] = [];
    for await (const info of objectsIn(this.#bucket, folder, { isDeep: true })) objects.push(info);
    return objects;
  }

  #markOf(mark: string, name: string): string {
    return `${this.path}/${mark}${name}`;
  }

  #nameOf(path: string): string {
    return path.slice(this.path.length + 1);
  }
}

async function complete(upload: Upload): Promise<void> {
  if (!(await upload.complete())) throw writeConflict(upload.path, 'S3 has refused the upload');
}
