import { posix } from 'node:path';
import ts from 'typescript';
import { firstOf, type Analysis } from '../analysis.js';
import { contains } from '../flow/syntax.js';
import { insert, replace, type Edit } from './edit.js';
import type { Name } from './naming.js';

export function importName(analysis: Analysis, at: ts.Node, name: string, from: string): Name {
  const file = at.getSourceFile();
  const lists = importsOf(file)
    .filter((declaration) => textOf(declaration) === from)
    .flatMap(({ importClause }) => importClause?.namedBindings ?? [])
    .filter(ts.isNamedImports);

  // `Option` is often there already, as a type.
  const asType = lists
    .flatMap((list) => [...list.elements])
    .find((element) => element.name.text === name && !element.propertyName);
  if (asType?.isTypeOnly) return { text: name, edits: [replace(asType, name)] };
  if (asType && ts.isTypeOnlyImportDeclaration(asType)) {
    const spelled = asType.parent.elements.map((it) =>
      it === asType ? name : `type ${it.getText()}`,
    );
    return { text: name, edits: [replace(asType.parent.parent, `{ ${spelled.join(', ')} }`)] };
  }

  const text = freeName(analysis, at, name);
  const specifier = text === name ? name : `${name} as ${text}`;
  const last = lists.find((list) => !ts.isTypeOnlyImportDeclaration(list.parent))?.elements.at(-1);
  const edit = last
    ? insert(last.end, `, ${specifier}`)
    : newImport(file, `{ ${specifier} }`, from);
  return { text, edits: [edit] };
}

export function importNamespace(analysis: Analysis, at: ts.Node, name: string, from: string): Name {
  const text = freeName(analysis, at, name);
  return { text, edits: [newImport(at.getSourceFile(), `* as ${text}`, from)] };
}

/** The edits to the imports, and one more if `use` is about to be the last use of its name. */
export function withoutImportOf(
  { checker }: Analysis,
  use: ts.Node,
  edits: readonly Edit[],
): readonly Edit[] {
  const specifier = checker.getSymbolAtLocation(use)?.declarations?.find(ts.isImportSpecifier);
  if (!specifier || !ts.isIdentifier(use)) return edits;
  const isOtherUse = (node: ts.Node): boolean =>
    ts.isIdentifier(node)
      ? node.text === use.text && node !== use && !contains(specifier, node) && !isMemberName(node)
      : (ts.forEachChild(node, isOtherUse) ?? false);
  if (isOtherUse(use.getSourceFile())) return edits;

  const { elements, parent: clause } = specifier.parent;
  const index = elements.indexOf(specifier);
  const cut = (start: number, end: number): Edit[] => [...edits, { range: [start, end], text: '' }];
  if (index > 0) return cut(elements[index - 1].end, specifier.end);
  if (elements.length > 1) return cut(specifier.getStart(), elements[1].getStart());
  const successor = edits.find(({ range }) => range[0] === specifier.end);
  if (successor) return [replace(specifier, successor.text.replace(', ', ''))];
  const unused = clause.name ? specifier : clause.parent;
  const lineBreak = /^\r?\n/.exec(use.getSourceFile().text.slice(unused.end))?.[0] ?? '';
  const isFollowed = edits.some(({ range }) => range[0] === unused.end);
  return cut(unused.getStart(), unused.end + (isFollowed ? 0 : lineBreak.length));
}

function isMemberName(name: ts.Identifier): boolean {
  return ts.isPropertyAccessExpression(name.parent) && name.parent.name === name;
}

/** How `file` would import `home`. A package that has a holder object exports it from its root. */
export function specifierOf(
  { checker }: Analysis,
  home: ts.SourceFile,
  file: ts.SourceFile,
  hasHolder: boolean,
): string {
  const stem = home.fileName.replace(/(\.d)?\.tsx?$/, '');
  const library = /.*\/node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(stem)?.[1];
  if (library === undefined) {
    const path = posix.relative(posix.dirname(file.fileName), stem);
    const isBare = importsOf(file).some((it) => /^\.(?!.*\.[jt]s$)/.test(textOf(it)));
    return `${path.startsWith('.') ? '' : './'}${path}${isBare ? '' : '.js'}`;
  }
  if (hasHolder) return library;
  // An import of a module beside it shows how this project spells the package's paths.
  const besideHome = firstOf(importsOf(file), (declaration) => {
    const module = checker.getSymbolAtLocation(declaration.moduleSpecifier)?.valueDeclaration;
    const isBeside =
      module && posix.dirname(module.getSourceFile().fileName) === posix.dirname(stem);
    return isBeside && textOf(declaration).includes('/') ? textOf(declaration) : undefined;
  });
  return (besideHome ?? `${library}/_`).replace(/[^/.]+(?=(\.js)?$)/, posix.basename(stem));
}

export function freeName({ checker }: Analysis, at: ts.Node, wanted: string): string {
  // A global may be shadowed: browsers have an `Option`, which is an element of a `<select>`.
  const isTaken = (name: string): boolean =>
    !!checker.resolveName(name, at, ts.SymbolFlags.All, true);
  let name = wanted;
  for (let suffix = 2; isTaken(name); suffix++) name = `${wanted}${suffix}`;
  return name;
}

function newImport(file: ts.SourceFile, clause: string, from: string): Edit {
  const last = importsOf(file).at(-1);
  const quote = last?.moduleSpecifier.getText()[0] ?? "'";
  const end = !last || last.getText().endsWith(';') ? ';' : '';
  const line = `import ${clause} from ${quote}${from}${quote}${end}`;
  return last ? insert(last.end, `\n${line}`) : insert(file.getStart(), `${line}\n`);
}

function importsOf(file: ts.SourceFile): ts.ImportDeclaration[] {
  return file.statements.filter(ts.isImportDeclaration);
}

function textOf({ moduleSpecifier }: ts.ImportDeclaration): string {
  return (moduleSpecifier as ts.StringLiteral).text;
}
