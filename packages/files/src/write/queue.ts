const lastJobs = new Map<string, Promise<unknown>>();

/** Runs this process's writes to one path one after another, in the order of their calls. */
export async function enqueue(path: string, job: () => Promise<void>): Promise<void> {
  const queued = (lastJobs.get(path) ?? Promise.resolve()).then(job, job);
  lastJobs.set(path, queued);
  try {
    await queued;
  } finally {
    if (lastJobs.get(path) === queued) lastJobs.delete(path);
  }
}
