import { ts } from 'ts-morph';
import { didYouMean } from '#schema';
import { ProjectError, displayPath, locateNode, problemAt } from '../problem.js';
import type { Complaint, Diagnostic } from '../problem.js';
import { importPathOf } from '../project/import-paths.js';
import { Specifiers, exportsOf } from '../project/specifiers.js';
import type { TagConfig } from '../project/tag-config.js';
import { isGenericClass } from './classes/class.js';
import { tagsIn } from './comments.js';
import { Customs } from './customs.js';
import { addExport } from './fixes/declarations.js';
import type { Root } from './model.js';
import { RootDeriver } from './root.js';
import { Selectors } from './selectors.js';
import { rootSite } from './site.js';
import { syntaxProblems } from './syntax.js';
import { TagReader, isTypeDeclaration, type TypeDeclaration } from './tags.js';
import { compareDeclarations, hasTypeParameters, isCallable, isIdentifier } from './type-facts.js';

/** An exported type, bean or codec. */
interface Candidate {
  readonly symbol: ts.Symbol;
  readonly declaration: ts.NamedDeclaration;
  readonly exportName: string;
  readonly isConfigured?: boolean;
}

type Pending = Omit<Root, 'shape'> & { readonly isConfigured?: boolean | undefined };

/** Derives the shapes of one program's types, and gathers the problems of them all. */
export class Derivation {
  readonly problems: Diagnostic[] = [];
  readonly #program: ts.Program;
  readonly #checker: ts.TypeChecker;
  readonly tags: TagReader;
  readonly #customs: Customs;

  constructor(program: ts.Program, config: TagConfig) {
    this.problems.push(...config.problems);
    this.tags = new TagReader(this.problems, new Selectors(program, config.lines, this.problems));
    this.#program = program;
    this.#checker = program.getTypeChecker();
    this.#customs = new Customs(program, this.problems);
  }

  /** Hands over what has been found since the last call, so that files can be told apart. */
  takeDiagnostics(): { problems: Diagnostic[]; warnings: Diagnostic[] } {
    return { problems: this.problems.splice(0), warnings: this.tags.warnings.splice(0) };
  }

  /** The types of a file that are tagged `@encoder`, in the order of the source. */
  rootsOf(fileName: string): Root[] {
    const file = this.#sourceFile(fileName);
    const tags = tagsIn(file).filter(({ name }) => name === 'encoder');
    const configured = this.tags.selectors.encodersOf(file);
    if (tags.length + configured.size === 0 || this.#hasSyntaxErrors(file)) return [];
    this.tags.checkFile(file);

    const declarations = tags.flatMap(({ owner, isDoc }): readonly ts.NamedDeclaration[] => {
      if (!owner || !isDoc) return [];
      if (isTypeDeclaration(owner)) return [owner];
      const variables = ts.isVariableStatement(owner) ? owner.declarationList.declarations : [];
      return variables.filter((variable) => this.#customs.declaredBy(variable));
    });
    const exported = this.#candidates(file);
    const inOrder = [...new Set([...declarations, ...configured.keys()])].sort(compareDeclarations);
    const candidates = inOrder.flatMap((declaration) => {
      const line = declarations.includes(declaration)
        ? undefined
        : configured.get(declaration as TypeDeclaration);
      const found = exported.filter(({ symbol }) => symbol.declarations?.includes(declaration));
      const best =
        found.find(({ symbol, exportName }) => exportName === symbol.name) ?? found.at(0);
      if (line?.isWildcard && (!best || !this.#canHaveEncoder(best))) return [];
      if (best && declaration.name)
        return [{ ...best, declaration, isConfigured: line !== undefined }];
      this.#report(declaration, {
        message: `${declaration.name?.getText() ?? 'This class'} has @encoder, but its file does not export it by name.`,
        remedy: 'Declare it at the top level of the file, with a name and with export.',
        fixes: () => addExport(declaration),
      });
      return [];
    });
    return this.#derive(file, candidates);
  }

  rootNamed(fileName: string, name: string): Root | undefined {
    const file = this.#sourceFile(fileName);
    if (this.#hasSyntaxErrors(file)) return undefined;
    const all = this.#candidates(file);
    const found =
      all.find(({ exportName }) => exportName === name) ??
      all.find(({ declaration }) => declaration.name?.getText() === name) ??
      all.find(({ declaration }) => this.#customs.declaredBy(declaration)?.name === name);
    const isConfigured = this.tags.selectors
      .encodersOf(file)
      .has(found?.declaration as TypeDeclaration);
    if (found) return this.#derive(file, [{ ...found, isConfigured }]).at(0);

    const names = all.map(({ exportName }) => exportName);
    const hint = didYouMean(name, names);
    throw new ProjectError(`${displayPath(fileName)} exports no type named ${name}${hint}`);
  }

  /** Whether its values are data, as far as can be told without a look at its fields. */
  #canHaveEncoder({ symbol, declaration }: Candidate): boolean {
    const type = this.#checker.getDeclaredTypeOfSymbol(symbol);
    const isAbstract = ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.Abstract;
    return !hasTypeParameters(declaration) && !isAbstract && !isCallable(type);
  }

  #candidates(file: ts.SourceFile): Candidate[] {
    const module = this.#checker.getSymbolAtLocation(file);
    return exportsOf(this.#checker, module).flatMap(({ name: exportName, symbol }) => {
      const declaration = symbol.declarations?.find(
        (node) => isTypeDeclaration(node) || this.#customs.declaredBy(node),
      );
      return declaration ? [{ exportName, symbol, declaration }] : [];
    });
  }

  #derive(file: ts.SourceFile, candidates: readonly Candidate[]): Root[] {
    const deriver = new RootDeriver({
      program: this.#program,
      tags: this.tags,
      customs: this.#customs,
      specifiers: new Specifiers(this.#program, file),
      problems: this.problems,
    });

    // A class and its bean may both be tagged, and so may each declaration of one interface.
    const named = new Map<string, Pending>();
    for (const root of candidates.flatMap((candidate) => this.#pending(file, candidate) ?? [])) {
      const rival = named.get(root.name);
      if (!rival || (rival.isCustom && rival.type === root.type)) named.set(root.name, root);
      else if (rival.type !== root.type) {
        const message = `Two types of this file would both get ${root.name}Encoder.`;
        this.#report(root.declaration, { message, remedy: 'Move one of them to another file.' });
      }
    }

    return [...named.values()].map(({ isConfigured = false, ...root }) => {
      const { declaration } = root;
      const before = this.problems.length;
      const symbol = this.#checker.getSymbolAtLocation(
        (declaration as ts.NamedDeclaration).name ?? declaration,
      );
      const bean = this.#customs.beanFor(root.type);
      const owners = [
        ...(symbol?.declarations ?? [declaration]),
        ...(bean ? [bean.declaration, ...(bean.type.symbol.declarations ?? [])] : []),
      ].map((node) => (ts.isVariableDeclaration(node) ? node.parent.parent : node));
      this.tags.checkWithin(declaration);
      const tags = this.tags.typeTags([...new Set(owners)]);
      const site = rootSite(root.name, root.type, declaration, isConfigured);
      const shape = deriver.derive(root.type, tags, site);
      for (const problem of this.problems.splice(before))
        this.problems.push({ via: [declaration], ...problem });
      return { ...root, shape };
    });
  }

  #pending(
    file: ts.SourceFile,
    { symbol, declaration, exportName, isConfigured }: Candidate,
  ): Pending | undefined {
    const local = isIdentifier(exportName)
      ? exportName
      : (declaration.name?.getText() ?? 'Default');
    const tagged = {
      module: importPathOf(file.fileName, file, this.#program),
      name: exportName,
      local,
    };
    const custom = this.#customs.declaredBy(declaration);
    if (custom) {
      // Only an instance of a generic class can have an encoder.
      if ('statics' in custom && isGenericClass(custom.type)) return undefined;
      return { name: custom.name, type: custom.type, tagged, isCustom: true, declaration };
    }

    const type = this.#checker.getDeclaredTypeOfSymbol(symbol);
    const { typeParameters } = declaration as ts.InterfaceDeclaration;
    if (!typeParameters)
      return { name: local, type, tagged, isCustom: false, declaration, isConfigured };
    const example = `${local}<${exampleArguments(typeParameters).join(', ')}>`;
    this.#report(declaration, {
      message: `${local} is generic, and an encoder needs to know every field's type.`,
      remedy: `Put @encoder on an instance of it: export type My${local} = ${example}.`,
    });
    return undefined;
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

  #report(declaration: ts.Node, complaint: Complaint): void {
    const node = ts.getNameOfDeclaration(declaration as ts.Declaration) ?? declaration;
    this.problems.push(problemAt(locateNode(node), complaint));
  }
}

/** Type arguments that meet their parameters' constraints. */
function exampleArguments(parameters: readonly ts.TypeParameterDeclaration[]): string[] {
  const chosen = new Map<string, string>();
  for (const { name, default: usual, constraint } of parameters) {
    const text = (usual ?? constraint)?.getText() ?? 'string';
    chosen.set(
      name.text,
      text.replace(/[\w$]+/g, (word) => chosen.get(word) ?? word),
    );
  }
  return [...chosen.values()];
}
