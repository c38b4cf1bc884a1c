import { readdirSync, statSync } from 'node:fs';
import { conflict } from './publish.js';

// An append copies what is there, so two at once would each drop the other's rows.

const lastJobs = new Map<string, Promise<unknown>>();

/** Runs this process's writes to one path one after another. */
export async function inTurn(path: string, job: () => Promise<void>): Promise<void> {
  const turn = (lastJobs.get(path) ?? Promise.resolve()).then(job, job);
  lastJobs.set(path, turn);
  try {
    await turn;
  } finally {
    if (lastJobs.get(path) === turn) lastJobs.delete(path);
  }
}

/** Gives a check that throws if another process has since changed the file or the folder. */
export function watchForChange(path: string): () => void {
  const stamp = (): string => {
    const stats = statSync(path, { bigint: true, throwIfNoEntry: false });
    const content = stats?.isDirectory() ? readdirSync(path, { recursive: true }) : [];
    return [stats?.ino, stats?.size, stats?.mtimeNs, ...content].join();
  };
  const before = stamp();
  return () => {
    if (stamp() !== before) throw conflict(path, 'another writer has changed it', 'Try again.');
  };
}
