import { isIdentifier } from '../derive/type-facts.js';
import { compareText } from '../problem.js';
import { between, object, render } from './layout.js';
import { quote } from './literals.js';
import type { Scope } from './scope.js';

/** What a generated file imports from one module. A name that clashes is imported under another. */
export class Imports {
  readonly #module: string;
  readonly #scope: Scope;
  readonly #names = new Map<string, { local: string; isValue: boolean }>();

  constructor(module: string, scope: Scope) {
    this.#module = module;
    this.#scope = scope;
  }

  type(name: string, wanted = name): string {
    let known = this.#names.get(name);
    if (!known)
      this.#names.set(name, (known = { local: this.#scope.mint(wanted), isValue: false }));
    return known.local;
  }

  value(name: string, wanted = name): string {
    const local = this.type(name, wanted);
    this.#names.set(name, { local, isValue: true });
    return local;
  }

  /** Values and types apart, so that the file compiles under every setting for elided imports. */
  statements(): string[] {
    const sorted = [...this.#names].sort(([a], [b]) => compareText(a, b));
    return [true, false].flatMap((isValue) => {
      const specifiers = sorted
        .filter(([, known]) => known.isValue === isValue)
        .map(([name, { local }]) => (name === local ? name : `${exportName(name)} as ${local}`));
      if (specifiers.length === 0) return [];
      const keyword = isValue ? 'import ' : 'import type ';
      return [render(between(keyword, object(specifiers), ` from ${quote(this.#module)};`))];
    });
  }
}

function exportName(name: string): string {
  return name === 'default' || isIdentifier(name) ? name : quote(name);
}
