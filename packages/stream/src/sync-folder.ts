import { open } from 'node:fs/promises';

/** Puts a folder's list of names on the disk. Windows has no way to, and no need. */
export async function syncFolder(folder: string): Promise<void> {
  if (process.platform === 'win32') return;
  const handle = await open(folder, 'r');
  await handle.sync().finally(() => handle.close());
}
