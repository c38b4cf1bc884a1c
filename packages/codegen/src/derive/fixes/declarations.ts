// Fixes that export a declaration, or add one.
import { ts } from 'ts-morph';
import type { Fix } from '../../problem.js';
import { hasModifier } from '../classes/members.js';
import { isUneditable } from '../site.js';
import { followed } from '../type-facts.js';

import { insertAt, newlineOf } from './edits.js';

export function addExport(declaration: ts.Node): Fix[] {
  const statement = ts.isVariableDeclaration(declaration) ? declaration.parent.parent : declaration;
  const file = statement.getSourceFile();
  if (statement.parent !== file || isExported(statement) || isUneditable(file)) return [];
  // Declarations that merge must be all exported or all local.
  const name = nameOf(statement);
  const edits = file.statements
    .filter((one) => one === statement || (name !== undefined && nameOf(one) === name))
    .filter((one) => !isExported(one))
    .map((one) => insertAt(one.getStart(), 'export '));
  return [{ title: 'Export it.', file, edits }];
}

function nameOf(statement: ts.Node): string | undefined {
  return (statement as ts.DeclarationStatement).name?.text;
}

function isExported(statement: ts.Node): boolean {
  return hasModifier(statement as ts.Declaration, ts.ModifierFlags.Export);
}

interface CustomSource {
  readonly builder: 'bean' | 'optionCodec';
  readonly constant: string;
  readonly declaration: string;
  /** One more import statement that the declaration needs. */
  readonly imports?: string;
}

/** Appends a bean or a codec to a file, with its imports, unless one of their names is taken. */
export function declareCustom(
  checker: ts.TypeChecker,
  file: ts.SourceFile,
  { builder, constant, declaration, imports = '' }: CustomSource,
): Fix[] {
  if (file.isDeclarationFile || isUneditable(file) || lookUp(checker, file, constant)) return [];
  const own = file.statements.filter(ts.isImportDeclaration);
  const bound = own.flatMap(bindingsOf);
  const wanted = ts.createSourceFile(
    '',
    `import { ${builder} } from 'rowsmith';${imports}`,
    ts.ScriptTarget.Latest,
    true,
  );
  const missing = wanted.statements
    .filter(ts.isImportDeclaration)
    .filter((one) => !bound.some(({ meaning }) => meaning === bindingsOf(one)[0].meaning));
  if (missing.some((one) => lookUp(checker, file, bindingsOf(one)[0].name))) return [];

  const newline = newlineOf(file);
  const lines = missing.map((one) => one.getText());
  // A directive such as 'use client' counts only before all other statements.
  const first = file.statements.find((one) => !isDirective(one)) ?? file.endOfFileToken;
  const last = own.at(-1);
  const edits = [
    last
      ? insertAt(endWithComments(last), lines.map((line) => newline + line).join(''))
      : insertAt(first.getStart(file, true), [...lines, '', ''].join(newline)),
    insertAt(file.text.trimEnd().length, ['', '', '/** @encoder */', declaration].join(newline)),
  ];
  return [{ title: `Declare ${constant}, with ${builder}().`, file, edits }];
}

function isDirective(statement: ts.Statement): boolean {
  return ts.isExpressionStatement(statement) && ts.isStringLiteral(statement.expression);
}

function endWithComments(node: ts.Node): number {
  return ts.getTrailingCommentRanges(node.getSourceFile().text, node.end)?.at(-1)?.end ?? node.end;
}

/** Whether `reference` names the class `symbol` in a file, as a value. */
export function isValueIn(
  checker: ts.TypeChecker,
  file: ts.SourceFile,
  reference: string,
  symbol: ts.Symbol | undefined,
): boolean {
  const [outermost, ...inner] = reference.split('.');
  const found = lookUp(checker, file, outermost);
  if (!found || found.declarations?.some(ts.isTypeOnlyImportDeclaration)) return false;
  const start = followed(checker, found);
  const named = inner.reduce<ts.Symbol | undefined>(
    (owner, name) => owner && checker.tryGetMemberInModuleExports(name, owner),
    start,
  );
  return named !== undefined && checker.getExportSymbolOfSymbol(named) === symbol;
}

function lookUp(checker: ts.TypeChecker, file: ts.SourceFile, name: string): ts.Symbol | undefined {
  return checker.resolveName(name, file, ts.SymbolFlags.All, true);
}

/** The values that an import binds. `fp-ts/Option` and `fp-ts/lib/Option.js` mean the same. */
function bindingsOf({
  importClause,
  moduleSpecifier,
}: ts.ImportDeclaration): { name: string; meaning: string }[] {
  const module = (moduleSpecifier as ts.StringLiteral).text.replace(/\/lib(?=\/)|\.js$/g, '');
  const bindings = importClause?.namedBindings;
  const all = !bindings ? [] : ts.isNamespaceImport(bindings) ? [bindings] : [...bindings.elements];
  return all
    .filter((one) => !ts.isTypeOnlyImportDeclaration(one))
    .map((one) => ({
      name: one.name.text,
      meaning: `${one.getText().replace(/\s+/g, ' ')} ${module}`,
    }));
}
