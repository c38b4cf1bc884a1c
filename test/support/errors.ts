import { expect } from 'vitest';

/** The error that `action` throws, which must be a `type`. */
export function thrown(type, action) {
  let result;
  try {
    result = action();
  } catch (error) {
    if (!(error instanceof type)) throw error;
    return error;
  }
  return expect.fail(`expected a ${type.name}, but got ${String(result)}`);
}

/** Each issue as `code path.to.it`. */
export function summary(error) {
  return error.issues.map(({ code, path }) => `${code} ${path.join('.')}`.trim());
}

/** The error that `promise` rejects with, which must be a `type`. */
export async function rejected(type, promise) {
  const settled = await promise.then(
    (value) => () => value,
    (error) => () => {
      throw error;
    },
  );
  return thrown(type, settled);
}
