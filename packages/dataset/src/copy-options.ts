import { isRecord } from '#encoder';

/** Options as they are now, with their lists. A Dataset uses them long after the call that gave them. */
export function copyOptions<Options extends object>(options: Options): Options {
  const entries = Object.entries(options).map(([name, value]: [string, unknown]) => [
    name,
    Array.isArray(value)
      ? [...(value as unknown[])]
      : name === 'cells' && isRecord(value)
        ? { ...value }
        : value,
  ]);
  return Object.fromEntries(entries) as Options;
}
