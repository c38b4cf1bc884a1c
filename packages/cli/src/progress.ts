import type { InputOptions, StoredPart } from '#files';

const QUIET_MILLIS = 500;
const CLEAR_LINE = '\r\x1b[K';

/** Runs a job over some files. On a terminal, one that takes long shows how far it has read. */
export async function withProgress<T>(
  verb: string,
  parts: readonly StoredPart[],
  options: InputOptions,
  job: (options: InputOptions) => Promise<T>,
): Promise<T> {
  const total = parts.reduce((sum, { content }) => sum + content.info.size, 0);
  // A server need not say how large a file is.
  if (!process.stderr.isTTY || total === 0) return job(options);
  let done = 0;
  let due = performance.now() + QUIET_MILLIS;
  const onBytes = (count: number): void => {
    done = Math.min(total, done + count);
    if (performance.now() < due) return;
    due = performance.now() + QUIET_MILLIS / 5;
    const megabytes = (total / 1e6).toFixed(0);
    // The cursor goes back, so that a message writes over this.
    process.stderr.write(
      `${CLEAR_LINE}${verb}: ${Math.floor((100 * done) / total)}% of ${megabytes} MB\r`,
    );
  };
  try {
    return await job({ ...options, onBytes });
  } finally {
    process.stderr.write(CLEAR_LINE);
  }
}
