import type { Shape } from '#encoder';
import { cached } from '../cached.js';
import { RUNTIME, type Export } from '../derive/model.js';
import { compareText } from '../problem.js';
import { Imports } from './imports.js';
import { Scope } from './scope.js';

/** The file being written. */
export class FileContext {
  readonly scope = new Scope();
  readonly runtime = new Imports(RUNTIME, this.scope);
  /** Its declarations so far, each before its first use. */
  readonly blocks: string[] = [];
  /** The shape that each of its constants stands for. */
  readonly shapes = new Map<string, Shape>();
  readonly #modules = new Map<string, Imports>();

  importType({ module, name, local }: Export): string {
    return this.#importsFrom(module).type(name, local);
  }

  importValue({ module, name, local, path = [] }: Export): string {
    return [this.#importsFrom(module).value(name, local), ...path].join('.');
  }

  /** `shape.int`. */
  builder(name: string, family: 'shape' | 'json' | 'adapted' = 'shape'): string {
    return `${this.runtime.value(family)}.${name}`;
  }

  /** Declares a name for a type. */
  alias(wanted: string, type: string): string {
    const name = this.scope.mint(wanted);
    this.blocks.push(`type ${name} = ${type};`);
    return name;
  }

  importStatements(): string[] {
    const modules = [...this.#modules].sort(([a], [b]) => compareText(a, b));
    return [this.runtime, ...modules.map(([, imports]) => imports)].flatMap((one) =>
      one.statements(),
    );
  }

  #importsFrom(module: string): Imports {
    if (module === RUNTIME) return this.runtime;
    return cached(this.#modules, module, () => new Imports(module, this.scope));
  }
}
