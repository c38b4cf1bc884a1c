import { ts } from 'ts-morph';
import type { Complaint } from '../problem.js';
import { followed, hasFlags } from './type-facts.js';

/**
 * Why a type written in `node` does not resolve, if one does not. The checker takes such a type
 * for `any`, and an interface that extends one simply lacks its fields.
 */
export function unresolvedIn(
  checker: ts.TypeChecker,
  node: ts.Node,
  seen = new Set<ts.Node>(),
): Complaint | undefined {
  if (seen.has(node)) return undefined;
  seen.add(node);

  if (ts.isImportTypeNode(node) && hasFlags(checker.getTypeFromTypeNode(node), ts.TypeFlags.Any)) {
    return {
      message: `comes from ${node.getText()}, which does not resolve.`,
      remedy: CHECK_IMPORT,
    };
  }
  if (ts.isIdentifier(node) && isReference(node)) return unresolvedName(checker, node, seen);
  return ts.forEachChild(node, (child) => unresolvedIn(checker, child, seen));
}

const CHECK_IMPORT =
  'Check the path and that the package is installed. Its "exports" need "moduleResolution": "nodenext" or "bundler".';

function isReference(name: ts.Identifier): boolean {
  const { parent } = name;
  return (
    ts.isTypeReferenceNode(parent) ||
    ts.isExpressionWithTypeArguments(parent) ||
    ts.isTypeQueryNode(parent) ||
    ts.isCallExpression(parent) ||
    ts.isQualifiedName(parent) ||
    ts.isPropertyAccessExpression(parent)
  );
}

function unresolvedName(
  checker: ts.TypeChecker,
  name: ts.Identifier,
  seen: Set<ts.Node>,
): Complaint | undefined {
  const symbol = checker.getSymbolAtLocation(name);
  const target = symbol && followed(checker, symbol);
  if (target?.declarations?.length) {
    const alias = target.declarations.find(ts.isTypeAliasDeclaration);
    return alias && unresolvedIn(checker, alias.type, seen);
  }

  const from = ts.findAncestor(symbol?.declarations?.[0], ts.isImportDeclaration)?.moduleSpecifier;
  if (!from) {
    return {
      message: `refers to ${name.text}, which is not declared.`,
      remedy: 'Import it or declare it.',
    };
  }
  if (checker.getSymbolAtLocation(from)) {
    const message = `refers to ${name.text}, which ${from.getText()} does not export.`;
    return { message, remedy: 'Check its name, and what that module imports.' };
  }
  const message = `refers to ${name.text}, but the import from ${from.getText()} does not resolve.`;
  return { message, remedy: CHECK_IMPORT };
}

/** The same for what an interface or a class extends. */
export function unresolvedBase(
  checker: ts.TypeChecker,
  declaration: ts.Node,
): Complaint | undefined {
  if (!ts.isInterfaceDeclaration(declaration) && !ts.isClassLike(declaration)) return undefined;
  const clause = declaration.heritageClauses?.find(
    ({ token }) => token === ts.SyntaxKind.ExtendsKeyword,
  );
  return clause?.types
    .filter((base) => hasFlags(checker.getTypeAtLocation(base), ts.TypeFlags.Any))
    .map((base) => unresolvedIn(checker, base) ?? EXTENDS_ANY)
    .at(0);
}

const EXTENDS_ANY: Complaint = {
  message: 'extends a type that is any, so its fields are not known.',
  remedy: 'Extend a type that declares them.',
};
