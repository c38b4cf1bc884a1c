import { ts } from 'ts-morph';
import { closestName } from '#schema';
import { ProjectError, displayPath, locateNode, problemAt } from '../problem.js';
import type { Complaint, Problem } from '../problem.js';
import { tagsIn } from './comments.js';
import { Deriver } from './deriver.js';
import type { Root } from './model.js';
import { syntaxProblems } from './syntax.js';
import { TagReader, isTypeDeclaration, type TypeDeclaration } from './tags.js';

/** Derives the shapes of one program's types, and gathers the problems of them all. */
export class Derivation {
  readonly problems: Problem[] = [];
  readonly #program: ts.Program;
  readonly #checker: ts.TypeChecker;
  readonly #tags = new TagReader(this.problems);
  /** One for each set of type tags: types under the same rules share their shapes. */
  readonly #derivers = new Map<string, Deriver>();

  constructor(program: ts.Program) {
    this.#program = program;
    this.#checker = program.getTypeChecker();
  }

  /** The types of a file that are tagged `@encoder`, in the order of the source. */
  rootsOf(fileName: string): Root[] {
    const file = this.#sourceFile(fileName);
    const tags = tagsIn(file).filter(({ name }) => name === 'encoder');
    if (tags.length === 0 || this.#hasSyntaxErrors(file)) return [];
    this.#tags.checkFile(file);

    const roots = new Map<ts.Symbol, Root | undefined>();
    for (const { owner, isDoc } of tags) {
      if (!owner || !isDoc || !isTypeDeclaration(owner)) continue;
      const symbol = owner.name && this.#checker.getSymbolAtLocation(owner.name);
      if (symbol && roots.has(symbol)) continue;
      const exportName = symbol && this.#exportNameOf(symbol, file);
      if (symbol && exportName !== undefined) {
        roots.set(symbol, this.#root(symbol, owner, exportName));
      } else {
        this.#report(owner, {
          message: `${owner.name?.text ?? 'This class'} has @encoder, but its file does not export it by name.`,
          remedy: 'Declare it at the top level of the file, with a name and with export.',
        });
      }
    }
    return [...roots.values()].filter((root) => root !== undefined);
  }

  rootNamed(fileName: string, name: string): Root | undefined {
    const file = this.#sourceFile(fileName);
    if (this.#hasSyntaxErrors(file)) return undefined;
    const types = this.#exportsOf(file).flatMap(({ name: exportName, symbol }) => {
      const declaration = symbol.declarations?.find(isTypeDeclaration);
      return declaration ? [{ exportName, symbol, declaration }] : [];
    });
    const found =
      types.find(({ exportName }) => exportName === name) ??
      types.find(({ declaration }) => declaration.name?.text === name);
    if (found) return this.#root(found.symbol, found.declaration, found.exportName);

    const guess = closestName(
      name,
      types.map(({ exportName }) => exportName),
    );
    const hint = guess === undefined ? '' : ` (did you mean ${guess}?)`;
    throw new ProjectError(`${displayPath(fileName)} exports no type named ${name}${hint}`);
  }

  #root(symbol: ts.Symbol, declaration: TypeDeclaration, exportName: string): Root | undefined {
    const isIdentifier =
      exportName !== 'default' && /^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u.test(exportName);
    const name = isIdentifier ? exportName : (declaration.name?.text ?? 'Default');
    const parameters = ts.isEnumDeclaration(declaration) ? undefined : declaration.typeParameters;
    if (parameters) {
      const example = `${name}<${parameters.map(() => 'string').join(', ')}>`;
      this.#report(declaration, {
        message: `${name} is generic, and an encoder needs to know every field's type.`,
        remedy: `Put @encoder on an instance of it: export type My${name} = ${example}.`,
      });
      return undefined;
    }

    const tags = this.#tags.typeTags(symbol.declarations ?? []);
    const key = JSON.stringify(tags);
    const deriver =
      this.#derivers.get(key) ?? new Deriver(this.#program, tags, this.#tags, this.problems);
    this.#derivers.set(key, deriver);
    this.#tags.checkWithin(declaration);
    const type = this.#checker.getDeclaredTypeOfSymbol(symbol);
    return { name, exportName, shape: deriver.deriveRoot(type, name, declaration) };
  }

  #exportNameOf(symbol: ts.Symbol, file: ts.SourceFile): string | undefined {
    const names = this.#exportsOf(file).flatMap((entry) =>
      entry.symbol === symbol ? [entry.name] : [],
    );
    return names.find((name) => name === symbol.name) ?? names.at(0);
  }

  #exportsOf(file: ts.SourceFile): { name: string; symbol: ts.Symbol }[] {
    const module = this.#checker.getSymbolAtLocation(file);
    return (module ? this.#checker.getExportsOfModule(module) : []).map((symbol) => ({
      name: symbol.name,
      symbol: symbol.flags & ts.SymbolFlags.Alias ? this.#checker.getAliasedSymbol(symbol) : symbol,
    }));
  }

  #hasSyntaxErrors(file: ts.SourceFile): boolean {
    const problems = syntaxProblems(this.#program, file);
    this.problems.push(...problems);
    return problems.length > 0;
  }

  #sourceFile(fileName: string): ts.SourceFile {
    const file = this.#program.getSourceFile(fileName);
    if (!file) throw new ProjectError(`${displayPath(fileName)} cannot be read`);
    return file;
  }

  #report(declaration: TypeDeclaration, complaint: Complaint): void {
    this.problems.push(problemAt(locateNode(declaration.name ?? declaration), complaint));
  }
}
