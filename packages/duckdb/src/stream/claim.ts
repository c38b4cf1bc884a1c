import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { realpath, stat } from 'node:fs/promises';
import { createServer } from 'node:net';

/** Where a name can be held that is no file, and that the system frees when its process ends. */
const NAMESPACES: Partial<Record<NodeJS.Platform, string>> = {
  linux: '\0',
  win32: '\\\\?\\pipe\\',
};

const claimedHere = new Set<string>();

/**
 * Claims a folder, and gives the function that frees it; or nothing, if it is taken. DuckDB's own
 * lock is not enough: all of a process's threads share it, and it is lost as soon as one of them
 * closes the file, as a backup does.
 */
export async function claim(folder: string): Promise<(() => void) | undefined> {
  const { dev, ino } = await stat(folder, { bigint: true });
  const identity = `${dev} ${ino} ${await realpath(folder)}`;
  const name = `rowsmith-${createHash('sha256').update(identity).digest('hex')}`;
  if (claimedHere.has(name)) return undefined;
  claimedHere.add(name);

  const server = createServer((socket) => socket.destroy()).unref();
  const free = (): void => {
    server.close();
    claimedHere.delete(name);
  };
  const namespace = NAMESPACES[process.platform];
  if (namespace === undefined) return free;
  try {
    await once(server.listen({ path: namespace + name, exclusive: true }), 'listening');
  } catch (error) {
    // Any other error is that of a sandbox without sockets, where DuckDB's lock has to do.
    if ((error as NodeJS.ErrnoException).code === 'EADDRINUSE') {
      free();
      return undefined;
    }
  }
  return free;
}
