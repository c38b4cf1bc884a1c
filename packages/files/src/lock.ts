import { mkdir, rmdir, rmdirSync, stat, utimes } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';

const lastJobs = new Map<string, Promise<unknown>>();

/** Runs this process's writes to one path one after another, in the order of their calls. */
export async function inTurn(path: string, job: () => Promise<void>): Promise<void> {
  const turn = (lastJobs.get(path) ?? Promise.resolve()).then(job, job);
  lastJobs.set(path, turn);
  try {
    await turn;
  } finally {
    if (lastJobs.get(path) === turn) lastJobs.delete(path);
  }
}

/** A holder that has not touched the lock for this many milliseconds loses it. */
const STALE = 10_000;

function ignore(): void {}

let library: Promise<typeof import('proper-lockfile')> | undefined;

/** On first use, since it listens for the signals that end a process. */
async function load(): Promise<typeof import('proper-lockfile')> {
  // Node ignores this one, so that a write past a file size limit is an error. Keep it so.
  process.on('SIGXFSZ', ignore);
  return (await import('proper-lockfile')).default;
}

/**
 * Waits for the lock that the folder `path` stands for, and gives the function that releases it.
 * A holder that stalls can lose it unawares, so the lock alone must not be what keeps data safe.
 */
export async function lock(path: string): Promise<() => Promise<void>> {
  const lockfile = await (library ??= load());
  // It remembers the clock's precision on this object, and file systems differ in that.
  const fs = { mkdir, rmdir, rmdirSync, stat, utimes };
  const options = { lockfilePath: path, realpath: false, stale: STALE, update: 1000, fs };
  for (;;) {
    try {
      const release = await lockfile.lock(path, { ...options, onCompromised: ignore });
      return () => release().catch(ignore);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ELOCKED') throw error;
      await delay(5 + 20 * Math.random());
    }
  }
}
