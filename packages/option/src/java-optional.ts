import { from, none, type Option } from './option.js';
import { hasMethod, immediate, wrongType } from './refusals.js';

interface JavaOptional<T> {
  isPresent(): boolean;
  get(): T;
}

/** As java-bridge presents it: the plain methods return promises. */
interface BridgedOptional<T> {
  isPresentSync(): boolean;
  getSync(): T;
}

/** Reads a `java.util.Optional`. Java can return null in place of one, which is `none` too. */
export function fromOptional<T>(
  optional: BridgedOptional<T> | null | undefined,
): Option<NonNullable<T>>;
export function fromOptional<T>(
  // eslint-disable-next-line @typescript-eslint/unified-signatures -- a union would infer T from both `get` and `getSync`
  optional: JavaOptional<T> | null | undefined,
): Option<NonNullable<T>>;
export function fromOptional(optional: unknown): Option<unknown> {
  if (optional === null || optional === undefined) return none;
  if (hasMethod(optional, 'isPresentSync') && hasMethod(optional, 'getSync')) {
    return optional.isPresentSync() ? from(optional.getSync()) : none;
  }
  if (hasMethod(optional, 'isPresent') && hasMethod(optional, 'get')) {
    const remedy = 'await its value, and pass that to Option.from';
    if (!immediate(optional.isPresent(), "the Optional's isPresent()", remedy)) return none;
    return from(immediate(optional.get(), "the Optional's get()", remedy));
  }
  throw wrongType('Option.fromOptional takes an object with isPresent() and get()', optional);
}
