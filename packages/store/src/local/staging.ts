// The writes to a path, from any process, each have a folder in `.<name>.rowsmith.tmp` beside it.
//
// Every commit is a rename out of or into the writer's own folder. Whoever takes the lock first
// removes the folder of any earlier holder, so one that stalled and lost the lock cannot commit.
import { createHash, randomBytes } from 'node:crypto';
import { accessSync, existsSync, rmSync, rmdirSync } from 'node:fs';
import { chmod, mkdir, readdir, readlink, rename, rm, stat, utimes } from 'node:fs/promises';
import { hostname } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { isNotFound, overtaken } from '../store.js';
import { ignore, lock } from './lock.js';

/** A writer's folder has one of these. Only renames change it, so a removed folder stays removed. */
const [IDLE, HOLDER] = ['idle', 'holder'];

const WRITER = /^([\da-f]{12})-(\d+)-[\da-f]{12}$/;

/** Of a writer on another machine, only its heartbeat shows that it is alive. */
const HEARTBEAT = 60_000;
const ABANDONED_AFTER = 60 * HEARTBEAT;

const unfinished = new Set<Staging>();

function closeUnfinished(): void {
  for (const staging of unfinished) staging.closeSync();
}

/** Leaves nothing behind, even if the process exits while `work` runs. */
export async function withStaging(
  path: string,
  work: (staging: Staging) => Promise<void>,
): Promise<void> {
  const staging = new Staging(path, await machineId());
  if (unfinished.add(staging).size === 1) process.on('exit', closeUnfinished);
  try {
    await staging.run(work);
  } finally {
    unfinished.delete(staging);
    if (unfinished.size === 0) process.off('exit', closeUnfinished);
  }
}

export class Staging {
  /** Where the new file or folder is written. */
  readonly staged: string;
  readonly #path: string;
  readonly #machine: string;
  readonly #shared: string;
  readonly #own: string;

  constructor(path: string, machine: string) {
    const name = basename(path);
    const stem = Buffer.byteLength(name) > 200 ? digest(name) : name;
    this.#path = path;
    this.#machine = machine;
    this.#shared = join(dirname(path), `.${stem}.rowsmith.tmp`);
    this.#own = this.#newFolder();
    this.staged = join(this.#own, 'staged');
  }

  async run(work: (staging: Staging) => Promise<void>): Promise<void> {
    await this.#open();
    const touch = (): void => void utimes(this.#own, new Date(), new Date()).catch(ignore);
    const heartbeat = setInterval(touch, HEARTBEAT).unref();
    try {
      await this.#removeOthers((folder) => this.#isAbandoned(folder));
      await work(this);
    } catch (error) {
      if (!isNotFound(error) || this.#has(IDLE) || this.#has(HOLDER)) throw error;
      throw overtaken(this.#path);
    } finally {
      clearInterval(heartbeat);
      // The outcome is settled by now, and the next write clears what this one cannot.
      await rm(this.#own, { recursive: true, force: true }).catch(ignore);
      this.closeSync();
    }
  }

  /** Runs `work` while no other write to the path can commit. */
  async exclusively<T>(work: () => Promise<T>): Promise<T> {
    const [idle, holder] = [IDLE, HOLDER].map((name) => join(this.#own, name));
    const release = await lock(join(this.#shared, 'lock'));
    try {
      await rename(idle, holder);
      await this.#removeOthers((folder) => Promise.resolve(existsSync(join(folder, HOLDER))));
      return await work();
    } finally {
      await rename(holder, idle).catch(ignore);
      await release();
    }
  }

  /** Throws if the lock has been lost. */
  checkExclusive(): void {
    accessSync(join(this.#own, HOLDER));
  }

  /** Takes a file or a folder away in one step. It is deleted when the write ends. */
  discard(path: string): Promise<void> {
    return rename(path, join(this.#own, randomName()));
  }

  closeSync(): void {
    try {
      if (this.#has(HOLDER)) rmdirSync(join(this.#shared, 'lock'));
      rmSync(this.#own, { recursive: true, force: true });
      rmdirSync(this.#shared);
    } catch {
      // Another write is under way.
    }
  }

  async #open(): Promise<void> {
    await mkdir(dirname(this.#path), { recursive: true });
    const { mode } = await stat(dirname(this.#path));
    for (;;) {
      try {
        await mkdir(this.#shared);
        // Whoever may write beside it may write in it.
        await chmod(this.#shared, mode).catch(ignore);
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
      }
      try {
        await mkdir(this.#own);
        return await mkdir(join(this.#own, IDLE));
      } catch (error) {
        // The last write to end removes the shared folder.
        if (!isNotFound(error)) throw error;
      }
    }
  }

  #has(name: string): boolean {
    return existsSync(join(this.#own, name));
  }

  #newFolder(): string {
    return join(this.#shared, `${this.#machine}-${process.pid}-${randomName()}`);
  }

  async #removeOthers(isDue: (folder: string) => Promise<boolean>): Promise<void> {
    for (const name of await readdir(this.#shared)) {
      const folder = join(this.#shared, name);
      if (folder === this.#own || !WRITER.test(name)) continue;
      const doomed = this.#newFolder();
      try {
        if (await isDue(folder)) await rename(folder, doomed);
      } catch (error) {
        if (!isNotFound(error)) throw error;
      }
      await rm(doomed, { recursive: true, force: true }).catch(ignore);
    }
  }

  async #isAbandoned(folder: string): Promise<boolean> {
    const [, machine, pid] = WRITER.exec(basename(folder)) ?? [];
    if (machine === this.#machine && !isRunning(Number(pid))) return true;
    return Date.now() - (await stat(folder)).mtimeMs > ABANDONED_AFTER;
  }
}

/** Containers may share a host's name, and not its process ids. */
async function machineId(): Promise<string> {
  return digest(hostname() + (await readlink('/proc/self/ns/pid').catch(() => '')));
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== 'ESRCH';
  }
}

function digest(text: string): string {
  return createHash('sha256').update(text).digest('hex').slice(0, 12);
}

function randomName(): string {
  return randomBytes(6).toString('hex');
}
