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
