// The writers of a table take turns to commit. The lock is an object that its holder keeps
// rewriting, and whoever finds it unchanged for too long takes it over.
import { setTimeout as sleep } from 'node:timers/promises';
import { overtaken } from '../store.js';
import { conditionOn, isUnmet, type Bucket } from './bucket.js';

/** Listings leave it out. */
export const LOCK = '.rowsmith.lock';

const BEAT_MS = 1000;
const STALE_MS = 10_000;

/** `work` is given a function that throws if the lock has been lost at any time before. */
export async function withLock<T>(
  bucket: Bucket,
  table: string,
  work: (confirm: () => Promise<void>) => Promise<T>,
): Promise<T> {
  const lock = new Lock(bucket, `${table}/${LOCK}`);
  await lock.take();
  const heartbeat = setInterval(() => void lock.beat(), BEAT_MS);
  try {
    return await work(async () => {
      if (!(await lock.isHeld())) throw overtaken(table);
    });
  } finally {
    clearInterval(heartbeat);
    // One that is left behind goes stale.
    await lock.release().catch(() => undefined);
  }
}

class Lock {
  readonly #bucket: Bucket;
  readonly #path: string;
  readonly #owner = crypto.randomUUID();
  #beating: Promise<void> | undefined;
  #isLost = false;

  constructor(bucket: Bucket, path: string) {
    this.#bucket = bucket;
    this.#path = path;
  }

  async take(): Promise<void> {
    if (await this.#put(undefined)) return;
    for (let seen: string | undefined, since = 0; ; await sleep(20 + 80 * Math.random())) {
      const { ETag, Metadata } = (await this.#bucket.head(this.#path)) ?? {};
      // The answer to an earlier attempt was lost.
      if (Metadata?.owner === this.#owner) return;
      if (ETag !== seen) [seen, since] = [ETag, performance.now()];
      const isFree = ETag === undefined || performance.now() - since > STALE_MS;
      if (isFree && (await this.#put(ETag))) return;
    }
  }

  beat(): Promise<void> {
    return (this.#beating ??= this.#rewrite().finally(() => (this.#beating = undefined)));
  }

  async isHeld(): Promise<boolean> {
    const version = await this.#ownVersion();
    await this.#beating;
    return version !== undefined && !this.#isLost;
  }

  async release(): Promise<void> {
    await this.#beating;
    if ((await this.#ownVersion()) !== undefined) await this.#bucket.delete(this.#path);
  }

  async #rewrite(): Promise<void> {
    const start = performance.now();
    try {
      const version = await this.#ownVersion();
      if (version !== undefined) await this.#put(version);
    } catch {
      // The next beat tries again.
    }
    // Another may have taken it and let it go by now, and MinIO lets any If-Match make it anew.
    if (performance.now() - start > STALE_MS) this.#isLost = true;
  }

  async #ownVersion(): Promise<string | undefined> {
    const head = await this.#bucket.head(this.#path);
    return head?.Metadata?.owner === this.#owner ? head.ETag : undefined;
  }

  /** Whether it has replaced that version; or, given none, found no lock. */
  async #put(version: string | undefined): Promise<boolean> {
    try {
      await this.#bucket.send('PutObject', this.#path, {
        // An ETag is a digest of the content.
        Body: crypto.randomUUID(),
        Metadata: { owner: this.#owner },
        ...conditionOn(version),
      });
      return true;
    } catch (error) {
      if (isUnmet(error)) return false;
      throw error;
    }
  }
}
