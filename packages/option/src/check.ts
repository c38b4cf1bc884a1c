import type { StandardSchemaV1 } from '@standard-schema/spec';
import { ValueError, describeValue, type Issue, type Path, type PathSegment } from '#errors';
import { hasMethod, immediate, wrongType } from './refusals.js';

/** A Standard Schema (a rowsmith encoder, zod, Valibot, ArkType), or a type guard. */
export type Check<T> = StandardSchemaV1<unknown, T> | ((value: unknown) => value is T);

/** Gives the checked value, which a schema may have transformed, or throws. */
type Verify = (value: unknown, path: Path) => unknown;

const FAILED = 'the value that Option.lookup found fails its check';
const AWAIT_IT = 'look the value up without the check, and await the check yourself';

export function verifier(check: unknown): Verify {
  // A schema may be callable too, so it is tried first.
  if (isSchema(check)) return (value, path) => validate(check, value, path);
  if (typeof check !== 'function') {
    throw wrongType('the check of Option.lookup must be a Standard Schema or a function', check);
  }
  const guard = check as (value: unknown) => unknown;
  return (value, path) => {
    if (immediate(guard(value), 'the check', AWAIT_IT, path)) return value;
    const message = `${guard.name || 'the guard'} refused ${describeValue(value)}`;
    throw new ValueError(FAILED, [{ code: 'invalid_value', path, message }]);
  };
}

function isSchema(check: unknown): check is StandardSchemaV1 {
  return hasMethod((check as Partial<StandardSchemaV1> | null)?.['~standard'], 'validate');
}

function validate(schema: StandardSchemaV1, value: unknown, path: Path): unknown {
  const outcome = schema['~standard'].validate(value);
  const result = immediate<StandardSchemaV1.Result<unknown>>(outcome, 'the check', AWAIT_IT, path);
  if (!result.issues) return result.value;
  const issues = result.issues.map(({ message, path: inner = [] }): Issue => {
    const keys = inner.map((segment) => (typeof segment === 'object' ? segment.key : segment));
    return { code: 'invalid_value', path: [...path, ...keys.map(segmentOf)], message };
  });
  throw new ValueError(FAILED, issues);
}

export function segmentOf(key: unknown): PathSegment {
  return typeof key === 'string' || typeof key === 'number' ? key : describeValue(key);
}
