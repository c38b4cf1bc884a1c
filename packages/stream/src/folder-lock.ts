import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { realpath, stat } from 'node:fs/promises';
import { createServer } from 'node:net';

/** Where a name can be held that is no file, and that the system frees when its process ends. */
const NAMESPACES: Partial<Record<NodeJS.Platform, string>> = {
  linux: '\0',
  win32: '\\\\?\\pipe\\',
};

const lockedHere = new Set<string>();

/**
 * Locks a folder, and gives the function that unlocks it; or nothing, if it is taken. DuckDB's own
 * lock is not enough: all of a process's threads share it, and it is lost as soon as one of them
 * closes the file, as a backup does.
 */
export async function lockFolder(folder: string): Promise<(() => void) | undefined> {
  const { dev, ino } = await stat(folder, { bigint: true });
  const identity = `${dev} ${ino} ${await realpath(folder)}`;
  const name = `rowsmith-${createHash('sha256').update(identity).digest('hex')}`;
  if (lockedHere.has(name)) return undefined;
  lockedHere.add(name);

  const server = createServer((socket) => socket.destroy()).unref();
  const unlock = (): void => {
    server.close();
    lockedHere.delete(name);
  };
  const namespace = NAMESPACES[process.platform];
  if (namespace === undefined) return unlock;
  try {
    await once(server.listen({ path: namespace + name, exclusive: true }), 'listening');
  } catch (error) {
    // Any other error is that of a sandbox without sockets, where DuckDB's lock has to do.
    if ((error as NodeJS.ErrnoException).code === 'EADDRINUSE') {
      unlock();
      return undefined;
    }
  }
  return unlock;
}
