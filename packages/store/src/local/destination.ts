import { existsSync, realpathSync, statSync } from 'node:fs';
import { rename } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { changedMeanwhile } from '../store.js';
import type { FolderChange, NewParts, Store, StoreDestination } from '../store.js';
import { checkTablesAbove, publishFile, recoverFolder, swapFolder } from './commit.js';
import { addParts, recoverParts } from './parts.js';
import { statsOf } from './paths.js';
import { stageFile, stageFolder } from './staged.js';
import { withStaging } from './staging.js';

export function localDestination(store: Store, named: string): StoreDestination {
  // Through a symbolic link, so that the link stays one.
  const path = existsSync(named) ? realpathSync(named) : resolve(named);
  const permissions = (): number | undefined => statSync(path, { throwIfNoEntry: false })?.mode;
  return {
    path,

    async writeFile(mode, content) {
      checkTablesAbove(dirname(path));
      await withStaging(path, async (staging) => {
        const { staged } = staging;
        const stage = (): Promise<void> => stageFile(staged, content, permissions());
        if (mode === 'create') return stage().then(() => publishFile(staged, path));
        if (mode === 'replace')
          return stage().then(() => staging.exclusively(() => rename(staged, path)));
        // The file is copied, and must not change from then on. Other programs take no lock.
        return staging.exclusively(async () => {
          const stamp = stampOf(path);
          await stage();
          staging.checkExclusive();
          if (stampOf(path) !== stamp) throw changedMeanwhile(path);
          await (stamp === undefined ? publishFile : rename)(staged, path);
        });
      });
    },

    async writeFolder(check, fill) {
      checkTablesAbove(path);
      await withStaging(path, async (staging) => {
        const prepare = async (parts?: NewParts): Promise<FolderChange> => {
          await recoverFolder(path, staging);
          if (statsOf(path)?.isDirectory()) await recoverParts(store, path);
          return check(parts);
        };
        const kept = await staging.exclusively(() => prepare().then(permissions));
        // Without the lock, so that several processes can append at once.
        const parts = await fill(await stageFolder(staging.staged, kept));
        await staging.exclusively(async () => {
          const { mode, replaced = [] } = await prepare(parts);
          if (mode === 'append') await addParts(store, path, parts, replaced, staging);
          else if (mode === 'replace') await swapFolder(path, staging);
          else await rename(staging.staged, path);
        });
      });
    },
  };
}

/** Unlike a `version`, it stays when the last writer removes its own link to the file. */
function stampOf(file: string): string | undefined {
  const stats = statsOf(file);
  return stats && [stats.ino, stats.size, stats.mtimeNs].join();
}
