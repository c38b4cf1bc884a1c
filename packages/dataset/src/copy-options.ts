/** Options as they are now, with their lists and records. A Dataset uses them long after the call that gave them. */
export function copyOptions<Options extends object>(options: Options): Options {
  const entries = Object.entries(options).map(([name, value]) => [name, copyOf(value)]);
  return Object.fromEntries(entries) as Options;
}

/** An instance, such as a client or a signal, stays the caller's. */
function copyOf(value: unknown): unknown {
  if (Array.isArray(value)) return [...(value as unknown[])];
  if (typeof value !== 'object' || value === null) return value;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null ? copyOptions(value) : value;
}
