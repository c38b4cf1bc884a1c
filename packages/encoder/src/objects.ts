/** `instanceof`, but true also for a built-in from another realm, such as a frame or a `vm`. */
export function hasTag(value: unknown, tag: string): boolean {
  return Object.prototype.toString.call(value) === `[object ${tag}]`;
}

export function isDate(value: unknown): value is Date {
  return value instanceof Date || hasTag(value, 'Date');
}

export function isBytes(value: unknown): value is Uint8Array {
  return value instanceof Uint8Array || hasTag(value, 'Uint8Array');
}

export function isMap(value: unknown): value is ReadonlyMap<unknown, unknown> {
  return value instanceof Map || hasTag(value, 'Map');
}

export function isSet(value: unknown): value is ReadonlySet<unknown> {
  return value instanceof Set || hasTag(value, 'Set');
}

export function isArray(value: unknown): value is readonly unknown[] {
  return Array.isArray(value);
}

/** An object whose content is its keys: not an array, a `Map`, a `Date` or the like. */
export function isRecord(value: unknown): value is Readonly<Record<string, unknown>> {
  return hasTag(value, 'Object');
}

/** Whether `object[key]` could find something, such as `constructor`, that is not data. */
export function isInheritedKey(key: string): boolean {
  return key in Object.prototype;
}

/** Reads a property whose name every object inherits. */
export function getOwn<T extends object, K extends keyof T>(object: T, key: K): T[K] {
  return (Object.hasOwn(object, key) ? object[key] : undefined) as T[K];
}

/** Sets a property. Unlike `=`, it treats `__proto__` as data. */
export function setOwn(object: object, key: string, value: unknown): void {
  if (isInheritedKey(key)) {
    const descriptor = { value, writable: true, enumerable: true, configurable: true };
    Object.defineProperty(object, key, descriptor);
  } else {
    (object as Record<string, unknown>)[key] = value;
  }
}

/** An object as a literal makes it, in any realm, or one without a prototype. */
export function isPlainObject(value: unknown): value is Readonly<Record<string, unknown>> {
  if (!isRecord(value)) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** Sets a class's field, readonly or not. One that its constructor left unset stays unset. */
export function setField<T extends object>(bean: T, key: keyof T, value: unknown): void {
  if (!Object.is(bean[key], value)) bean[key] = value as T[keyof T];
}

/** The same for a frozen instance, which gives way to a frozen copy. */
export function withField<T extends object>(bean: T, key: keyof T, value: unknown): T {
  if (Object.is(bean[key], value)) return bean;
  const properties = {
    ...Object.getOwnPropertyDescriptors(bean),
    [key]: { value, enumerable: true },
  };
  return Object.freeze(Object.create(Object.getPrototypeOf(bean) as object, properties) as T);
}
