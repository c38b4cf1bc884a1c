import { ValueError, describeValue, type Path } from '#errors';

export function wrongType(summary: string, value: unknown): ValueError {
  const message = `got ${describeValue(value)}`;
  return new ValueError(summary, [{ code: 'wrong_type', path: [], message }]);
}

/** Refuses a promise, which would make a Some whether or not a value ever arrives. */
export function immediate<T>(
  result: T | PromiseLike<unknown>,
  source: string,
  remedy: string,
  path: Path = [],
): T {
  if (!isPromise(result)) return result;
  ignoreRejection(result);
  throw new ValueError(`${source} returned a promise`, [
    { code: 'wrong_type', path, message: remedy },
  ]);
}

/** For a promise that is refused: nobody awaits it, and its rejection would end the process. */
export function ignoreRejection(promise: PromiseLike<unknown>): void {
  try {
    // Not its own `then`: a query builder is a thenable too, and calling that would run the query.
    void Promise.prototype.then.call(promise, undefined, () => undefined);
  } catch {
    // It is no native promise, so Node does not track its rejection.
  }
}

export function isPromise(value: unknown): value is PromiseLike<unknown> {
  return hasMethod(value, 'then');
}

export function hasMethod<Name extends string>(
  value: unknown,
  name: Name,
): value is Record<Name, (...parameters: unknown[]) => unknown> {
  return typeof (value as Partial<Record<Name, unknown>> | null | undefined)?.[name] === 'function';
}
