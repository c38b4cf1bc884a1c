// Finds the encoders that use a file's types, in the program that typed linting has built already.
import ts from 'typescript';
import { symbolAt } from '../flow/syntax.js';
import { ENCODER_TAG, maySelect, type Selector } from './signs.js';

/** Top-level statements, and for each the others that name it. */
interface Graph {
  readonly encoders: ReadonlySet<ts.Node>;
  readonly referrers: ReadonlyMap<ts.Node, ReadonlySet<ts.Node>>;
}

/**
 * For each type. Deriving every user of a common type would be a whole `generate` for each
 * keystroke, and any that is left out still has its report in its own file.
 */
const MOST_USERS = 8;

/** A file that has not changed stays the same object from one program to the next. */
const tagged = new WeakMap<ts.SourceFile, readonly ts.Node[]>();
const graphs = new WeakMap<ts.Program, Map<string, Graph>>();

/** The other files that have an encoder which leads into `file`. */
export function usersOf(
  program: ts.Program,
  file: ts.SourceFile,
  selectors: readonly Selector[],
): string[] {
  const byConfig = graphs.get(program) ?? new Map<string, Graph>();
  const key = JSON.stringify(selectors);
  const graph = byConfig.get(key) ?? graphOf(program, selectors);
  graphs.set(program, byConfig.set(key, graph));

  const users = file.statements.flatMap((statement) => nearestUsers(graph, statement));
  return [...new Set(users)].map(({ fileName }) => fileName);
}

function nearestUsers({ encoders, referrers }: Graph, statement: ts.Node): ts.SourceFile[] {
  const users = new Set<ts.SourceFile>();
  const reached = new Set([statement]);
  for (const node of reached) {
    const file = node.getSourceFile();
    if (encoders.has(node) && file !== statement.getSourceFile()) users.add(file);
    if (users.size === MOST_USERS) break;
    referrers.get(node)?.forEach((referrer) => reached.add(referrer));
  }
  return [...users];
}

function graphOf(program: ts.Program, selectors: readonly Selector[]): Graph {
  const isOwn = (file: ts.SourceFile): boolean =>
    !file.fileName.includes('/node_modules/') && !program.isSourceFileDefaultLibrary(file);
  const encoders = new Set(
    program
      .getSourceFiles()
      .filter(isOwn)
      .flatMap((file) => encodersIn(file, selectors)),
  );
  const referrers = new Map<ts.Node, Set<ts.Node>>();
  const reached = new Set(encoders);
  for (const statement of reached) {
    for (const declaration of namedBy(program.getTypeChecker(), statement)) {
      if (!isOwn(declaration.getSourceFile())) continue;
      const targets = ts.isSourceFile(declaration)
        ? declaration.statements
        : [statementOf(declaration)];
      for (const target of targets) {
        referrers.set(target, (referrers.get(target) ?? new Set<ts.Node>()).add(statement));
        reached.add(target);
      }
    }
  }
  return { encoders, referrers };
}

function encodersIn(file: ts.SourceFile, selectors: readonly Selector[]): readonly ts.Node[] {
  const { fileName, text, statements } = file;
  const own =
    tagged.get(file) ??
    (text.includes('@encoder')
      ? statements.filter((node) => ENCODER_TAG.test(text.slice(node.pos, node.getStart(file))))
      : []);
  tagged.set(file, own);
  if (!maySelect(selectors, fileName, text)) return own;
  const declaresType = (node: ts.Node): boolean =>
    ts.isInterfaceDeclaration(node) ||
    ts.isTypeAliasDeclaration(node) ||
    ts.isClassDeclaration(node) ||
    ts.isExportDeclaration(node);
  return [
    ...own,
    ...statements.filter(
      (node) => declaresType(node) && maySelect(selectors, fileName, node.getText(file)),
    ),
  ];
}

function statementOf(node: ts.Node): ts.Node {
  return ts.isSourceFile(node.parent) ? node : statementOf(node.parent);
}

/** The declarations that the types in a statement may depend on. */
function namedBy(checker: ts.TypeChecker, statement: ts.Node): ts.Declaration[] {
  const found: ts.Declaration[] = [];
  const add = (node: ts.Node): void => {
    const target = symbolAt(checker, node);
    // In `models.Address`, the module only leads to the name.
    const { parent } = node;
    const isQualifier = ts.isQualifiedName(parent)
      ? parent.left === node
      : ts.isPropertyAccessExpression(parent) && parent.expression === node;
    found.push(
      ...(target?.declarations ?? []).filter((one) => !isQualifier || !ts.isSourceFile(one)),
    );
  };
  const visit = (node: ts.Node): void => {
    if (ts.isIdentifier(node)) {
      if (!isDeclaredName(node)) add(node);
    } else if (ts.isExportDeclaration(node) && !node.exportClause && node.moduleSpecifier) {
      add(node.moduleSpecifier);
    } else if (!isTypedBody(node)) {
      ts.forEachChild(node, visit);
    }
  };
  visit(statement);
  return found;
}

/** The name of an interface is not skipped, since another file may add fields to it. */
function isDeclaredName(name: ts.Identifier): boolean {
  const { parent } = name;
  const isMember =
    ts.isTypeElement(parent) ||
    ts.isClassElement(parent) ||
    ts.isPropertyAssignment(parent) ||
    ts.isParameter(parent);
  return isMember && parent.name === name;
}

/** A function's body from which no type is inferred. */
function isTypedBody(node: ts.Node): boolean {
  const { parent } = node;
  return (
    ts.isBlock(node) &&
    ts.isFunctionLike(parent) &&
    (parent.type !== undefined || ts.isSetAccessor(parent))
  );
}
