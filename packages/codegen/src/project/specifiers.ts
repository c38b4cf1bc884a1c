import { dirname, posix } from 'node:path';
import { ts } from 'ts-morph';
import type { Export } from '../derive/model.js';
import { isForeign } from '../derive/site.js';
import { followed } from '../derive/type-facts.js';
import { compareText } from '../problem.js';
import { importPathOf } from './import-paths.js';
import { isOutputName } from './outputs.js';

export function exportsOf(
  checker: ts.TypeChecker,
  module: ts.Symbol | undefined,
): { name: string; symbol: ts.Symbol }[] {
  const all = module ? checker.getExportsOfModule(module) : [];
  return all.map((symbol) => ({ name: symbol.name, symbol: followed(checker, symbol) }));
}

function isReferenced(
  references: ts.ResolvedProjectReference['references'],
  fileName: string,
): boolean {
  return (references ?? []).some(
    (one) =>
      one &&
      (one.commandLine.fileNames.includes(fileName) || isReferenced(one.references, fileName)),
  );
}

/** Finds how the file generated beside `source` can import a class, a bean or a codec. */
export class Specifiers {
  readonly #program: ts.Program;
  readonly #checker: ts.TypeChecker;
  readonly #source: ts.SourceFile;

  constructor(program: ts.Program, source: ts.SourceFile) {
    this.#program = program;
    this.#checker = program.getTypeChecker();
    this.#source = source;
  }

  valueExport(symbol: ts.Symbol): Export | undefined {
    const declaration = symbol.valueDeclaration;
    if (!declaration) return undefined;
    const home = declaration.getSourceFile();
    const isOwn =
      this.#program.getRootFileNames().includes(home.fileName) &&
      !isReferenced(this.#program.getResolvedProjectReferences(), home.fileName);
    // What belongs to another package or project is imported as the user's own code imports it.
    const found =
      (isOwn ? this.#byPath(symbol, home) : undefined) ??
      this.#byName(symbol) ??
      (isForeign(home) ? undefined : this.#byPath(symbol, home));
    const local = ts.getNameOfDeclaration(declaration)?.getText() ?? 'Default';
    return found ? { ...found, local } : this.#inNamespace(symbol, declaration);
  }

  #inNamespace(symbol: ts.Symbol, declaration: ts.Node): Export | undefined {
    const owner = ts.findAncestor(declaration.parent, ts.isModuleDeclaration);
    const namespace = owner && this.#checker.getSymbolAtLocation(owner.name);
    const name = this.#nameIn(namespace, symbol);
    const outer = namespace && name !== undefined ? this.valueExport(namespace) : undefined;
    return outer && name !== undefined
      ? { ...outer, path: [...(outer.path ?? []), name] }
      : undefined;
  }

  #byPath(symbol: ts.Symbol, home: ts.SourceFile): Omit<Export, 'local'> | undefined {
    const name = this.#nameIn(this.#checker.getSymbolAtLocation(home), symbol);
    const path = posix.relative(dirname(this.#source.fileName), home.fileName);
    if (name === undefined) return undefined;
    return { module: importPathOf(path, this.#source, this.#program, dirname(path)), name };
  }

  #byName(symbol: ts.Symbol): Omit<Export, 'local'> | undefined {
    const others = this.#program
      .getSourceFiles()
      .filter((file) => !isForeign(file) && !isOutputName(file.fileName))
      .sort((a, b) => compareText(a.fileName, b.fileName));
    for (const statement of [this.#source, ...others].flatMap(({ statements }) => statements)) {
      if (!ts.isImportDeclaration(statement) && !ts.isExportDeclaration(statement)) continue;
      const specifier = statement.moduleSpecifier;
      if (!specifier || !ts.isStringLiteral(specifier) || specifier.text.startsWith('.')) continue;

      // A CommonJS package may have nothing but its default import.
      const binding = ts.isImportDeclaration(statement) ? statement.importClause?.name : undefined;
      const bound = binding && this.#checker.getSymbolAtLocation(binding);
      const name =
        bound && followed(this.#checker, bound) === symbol
          ? 'default'
          : this.#nameIn(this.#checker.getSymbolAtLocation(specifier), symbol);
      if (name !== undefined) return { module: specifier.text, name };
    }
    return undefined;
  }

  /** A module's own type lacks what it exports with `export type`. */
  #nameIn(module: ts.Symbol | undefined, wanted: ts.Symbol): string | undefined {
    const names = exportsOf(this.#checker, module)
      .filter(({ symbol }) => symbol === wanted)
      .map(({ name }) => name)
      .filter((name) => module && this.#checker.getTypeOfSymbol(module).getProperty(name));
    return names.find((name) => name === wanted.name) ?? names.at(0);
  }
}
