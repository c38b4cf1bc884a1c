// Files and folders that are written under a name which no reader looks at.
import { chmod, mkdir, open, rm, writeFile, type FileHandle } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { StagedFolder } from '../store.js';
import { readRange } from './open.js';

/**
 * Puts all of it on the disk, so that a rename after this is safe from a crash. With `permissions`,
 * the file is private until then.
 */
export async function stageFile(
  path: string,
  content: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  permissions?: number,
): Promise<void> {
  // A write that waits for its first bytes holds no descriptor.
  let handle: FileHandle | undefined;
  const create = (): Promise<FileHandle> => open(path, 'a', permissions && 0o600);
  try {
    for await (const bytes of content) await (handle ??= await create()).appendFile(bytes);
    handle ??= await create();
    if (permissions !== undefined) await handle.chmod(permissions);
    await handle.sync();
  } finally {
    await handle?.close();
  }
}

export async function stageFolder(path: string, permissions?: number): Promise<StagedFolder> {
  await mkdir(path);
  if (permissions !== undefined) await chmod(path, permissions);
  const spill = join(path, '.spill');
  return {
    async put(name, content) {
      await mkdir(dirname(join(path, name)), { recursive: true });
      await stageFile(join(path, name), content);
    },
    spill: {
      append: (pieces) => writeFile(spill, pieces, { flag: 'a' }),
      async open() {
        const handle = await open(spill);
        return {
          read: (start, end) => readRange(handle, start, end),
          close: () => handle.close().then(() => rm(spill, { force: true })),
        };
      },
    },
  };
}
