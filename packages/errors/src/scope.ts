/** Runs `task` inside `scope`, a generator that holds a resource open and closes it on any error. */
export async function runInScope<Resource, T>(
  scope: (use: (resource: Resource) => AsyncIterable<T>) => AsyncIterable<T>,
  task: (resource: Resource) => Promise<T>,
): Promise<T> {
  const results: T[] = [];
  const use = async function* (resource: Resource): AsyncGenerator<T> {
    yield await task(resource);
  };
  for await (const result of scope(use)) results.push(result);
  return results[0];
}
