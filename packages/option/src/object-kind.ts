/** An object literal from any realm, or an object with no prototype. */
export function isPlainObject(value: unknown): value is Record<PropertyKey, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype = Reflect.getPrototypeOf(value);
  // Each realm has its own Object.prototype, so it is known by a method that only it declares.
  return prototype === null || Object.hasOwn(prototype, 'isPrototypeOf');
}

/** Unlike `instanceof`, this holds across realms, such as Jest's sandbox. */
export function tagOf(value: object): string {
  return Object.prototype.toString.call(value).slice('[object '.length, -1);
}
