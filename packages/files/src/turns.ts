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
