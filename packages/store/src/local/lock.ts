import { mkdir, rmdir, rmdirSync, stat, utimes } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';

/** A holder that has not touched the lock for this many milliseconds loses it. */
const STALE = 10_000;

export function ignore(): void {}

let library: Promise<typeof import('proper-lockfile')> | undefined;

/**
 * It loads signal-exit, whose listeners end the process before a program's own `once('SIGTERM')`
 * has finished. They are taken off again: a lock that a signal leaves behind goes stale.
 */
async function load(): Promise<typeof import('proper-lockfile')> {
  const { default: signalExit } = await import('signal-exit');
  // Node itself ignores this signal, so only signal-exit listens for it.
  const wasLoaded = process.listenerCount('SIGXFSZ') > 0;
  const { default: lockfile } = await import('proper-lockfile');
  if (wasLoaded) return lockfile;
  // Without a listener it would now end the process, where a write past a size limit should fail.
  process.on('SIGXFSZ', ignore);
  signalExit.unload();
  return lockfile;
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
