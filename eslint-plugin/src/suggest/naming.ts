import ts from 'typescript';
import { firstOf, type Analysis } from '../analysis.js';
import { symbolOf } from '../flow/syntax.js';
import { optionType, type OptionType } from '../types/option-type.js';
import { propertyType } from '../types/shapes.js';
import type { Edit } from './edit.js';
import { importName, importNamespace, specifierOf } from './imports.js';
import { homeOf, isWord, memberFor, type Word } from './vocabulary.js';

/** How to write a function at some place in a file, and the import that this needs. */
export interface Name {
  readonly text: string;
  readonly edits: readonly Edit[];
}

/** What libraries call the object that holds their functions. */
const HOLDERS = ['Option', 'Maybe'];

export function nameFor(
  analysis: Analysis,
  word: Word,
  option: OptionType,
  at: ts.Node,
): Name | undefined {
  return inScope(analysis, word, option, at) ?? byImport(analysis, word, option, at);
}

function inScope(
  analysis: Analysis,
  word: Word,
  option: OptionType,
  at: ts.Node,
): Name | undefined {
  const { checker } = analysis;
  // After `O.some`, `O.fromNullable` is the spelling to offer, if there are several.
  const isUsedHere = (name: ts.Identifier): number =>
    Number(at.getFirstToken()?.getText() === name.text);
  const names = at.getSourceFile().statements.flatMap(valuesDeclaredBy);
  return firstOf(
    names.sort((a, b) => isUsedHere(b) - isUsedHere(a)),
    (name) => {
      const symbol = symbolOf(analysis, name);
      // A local of the same name may hide it.
      const visible = checker.resolveName(name.text, at, ts.SymbolFlags.Value, false);
      if (!symbol || !visible?.declarations?.includes(name.parent as ts.Declaration))
        return undefined;
      if (word.names.includes(symbol.name) && isWord(analysis, symbol, word, option)) {
        return { text: name.text, edits: [] };
      }
      const route = routeIn(analysis, checker.getTypeOfSymbol(symbol), word, option);
      return route && { text: [name.text, ...route].join('.'), edits: [] };
    },
  );
}

function valuesDeclaredBy(statement: ts.Statement): ts.Identifier[] {
  if (ts.isVariableStatement(statement)) {
    return statement.declarationList.declarations.map(({ name }) => name).filter(ts.isIdentifier);
  }
  if (ts.isFunctionDeclaration(statement) || ts.isClassDeclaration(statement)) {
    return statement.name ? [statement.name] : [];
  }
  const clause = ts.isImportDeclaration(statement) && statement.importClause;
  if (!clause) return [];
  const bindings = clause.namedBindings;
  const named = bindings && ts.isNamedImports(bindings) ? bindings.elements : [bindings];
  return [clause, ...named].flatMap((it) =>
    it?.name && !ts.isTypeOnlyImportDeclaration(it) ? it.name : [],
  );
}

/** `['fromNullable']` or `['Option', 'fromNullable']`. An Option's own methods are not wanted. */
function routeIn(
  analysis: Analysis,
  holder: ts.Type,
  word: Word,
  option: OptionType,
): string[] | undefined {
  const direct = memberFor(analysis, holder, word, option);
  if (direct !== undefined) return optionType(analysis, holder) ? undefined : [direct];
  return firstOf(HOLDERS, (name) => {
    const inner = propertyType(analysis, holder, name);
    const member = inner && memberFor(analysis, inner, word, option);
    return member === undefined ? undefined : [name, member];
  });
}

function byImport(
  analysis: Analysis,
  word: Word,
  option: OptionType,
  at: ts.Node,
): Name | undefined {
  const { checker } = analysis;
  const routeFrom = (module: ts.Node): string[] | undefined => {
    const symbol = checker.getSymbolAtLocation(module);
    return symbol && routeIn(analysis, checker.getTypeOfSymbol(symbol), word, option);
  };
  const joined = ({ text, edits }: Name, rest: string[]): Name => ({
    text: [text, ...rest].join('.'),
    edits,
  });

  const file = at.getSourceFile();
  const extended = firstOf(file.statements.filter(ts.isImportDeclaration), (declaration) => {
    const route = routeFrom(declaration.moduleSpecifier);
    const { text } = declaration.moduleSpecifier as ts.StringLiteral;
    return route && joined(importName(analysis, at, route[0], text), route.slice(1));
  });
  const home = homeOf(option);
  const route = !extended && home && home !== file ? routeFrom(home) : undefined;
  if (!home || !route) return extended;
  const specifier = specifierOf(analysis, home, file, route.length > 1);
  return route.length === 1 && !specifier.startsWith('.')
    ? joined(importNamespace(analysis, at, 'O', specifier), route)
    : joined(importName(analysis, at, route[0], specifier), route.slice(1));
}
