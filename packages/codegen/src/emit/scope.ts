const RESERVED = `any arguments as asserts async await bigint boolean break case catch class const
  continue debugger declare default delete do else enum eval export exports extends false finally for
  function globalThis if implements import in infer instanceof interface keyof let module namespace
  never new null number object package private protected public readonly require return static string
  super switch symbol this throw true try type typeof undefined unique unknown var void while with
  yield Infinity NaN NonNullable Object Promise ReturnType`.split(/\s+/);

/** The parameters and locals of generated functions, which must hide nothing. */
const LOCALS = ['value', 'input', 'index', 'fields', 'columns', 'part', 'bean'];

/** Hands out identifiers that clash with nothing in the file. */
export class Scope {
  readonly #taken = new Set([...RESERVED, ...LOCALS]);

  /** `wanted` if it is free, else that with a number. */
  mint(wanted: string): string {
    let name = wanted;
    for (let suffix = 2; this.#taken.has(name); suffix++) name = `${wanted}${suffix}`;
    this.#taken.add(name);
    return name;
  }
}

/** Any text as an identifier: `ship-to` is `ShipTo`. */
export function pascalCase(text: string): string {
  const words = text.match(/[A-Za-z\d]+/g) ?? [];
  const name = words.map((word) => word[0].toUpperCase() + word.slice(1)).join('');
  return /^[A-Z]/.test(name) ? name : `Field${name}`;
}

/** `ShipTo` is `shipTo`, and `HTTPError` is `httpError`. */
export function camelCase(text: string): string {
  return pascalCase(text).replace(/^[A-Z](?:[A-Z]*(?![a-z]))?/, (head) => head.toLowerCase());
}
