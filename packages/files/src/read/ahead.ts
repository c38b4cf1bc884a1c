/** How many files are opened at once. Over a network, most of the time goes in waiting. */
export const FILES_AT_ONCE = 16;

/** Runs some tasks at once. The first item that fails gives the error, once no task is running. */
export async function inOrder<T, Result>(
  items: readonly T[],
  task: (item: T) => Promise<Result>,
): Promise<Result[]> {
  const results: Promise<Result>[] = [];
  const work = async (): Promise<void> => {
    while (results.length < items.length && !hasFailed) {
      const result = task(items[results.length]);
      results.push(result);
      await result.catch(() => (hasFailed = true));
    }
  };
  let hasFailed = false;
  await Promise.all(Array.from({ length: FILES_AT_ONCE }, work));
  return Promise.all(results);
}
