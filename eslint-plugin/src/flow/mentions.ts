import ts from 'typescript';
import { remembered, type Analysis } from '../analysis.js';
import { declarationOf, dressed, isDefaulting, isInProject } from './syntax.js';

/** The names in `scope` that read `text`. Only the nodes whose source has it are opened. */
function namesIn(scope: ts.Node, text: string): ts.Node[] {
  const source = scope.getSourceFile().text;
  const names: ts.Node[] = [];
  let next = source.indexOf(text, scope.pos);
  const visit = (node: ts.Node): boolean => {
    if (next < 0) return true;
    if (node.end <= next) return false;
    if (ts.isMemberName(node) && node.text === text) names.push(node);
    ts.forEachChild(node, visit);
    if (next >= 0 && next < node.end) next = source.indexOf(text, node.end);
    return false;
  };
  visit(scope);
  return names;
}

/** A member may be named anywhere in its file, and a variable only in its function. */
function reachOf(declaration: ts.Declaration): ts.Node {
  const isVariable =
    ts.isVariableDeclaration(declaration) ||
    ts.isBindingElement(declaration) ||
    (ts.isParameter(declaration) && !ts.isConstructorDeclaration(declaration.parent));
  const code = isVariable ? ts.findAncestor(declaration, ts.isFunctionLike) : undefined;
  return code ?? declaration.getSourceFile();
}

const namesakesOf = remembered([], (_, declaration: ts.Declaration): readonly ts.Node[] => {
  const name = ts.getNameOfDeclaration(declaration);
  if (!name || !ts.isMemberName(name)) return [];
  return namesIn(reachOf(declaration), name.text)
    .filter((other) => other !== name)
    .map(asExpression);
});

function asExpression(name: ts.Node): ts.Node {
  const { parent } = name;
  return ts.isPropertyAccessExpression(parent) && parent.name === name ? parent : name;
}

/** The expressions in the project's other files that name an export or a public member. */
export const mentionsElsewhere = remembered(
  [],
  (analysis, declaration: ts.Declaration): readonly ts.Node[] => {
    const name = ts.getNameOfDeclaration(declaration);
    const flags = ts.getCombinedModifierFlags(declaration);
    const isShared = ts.isClassElement(declaration)
      ? !(flags & ts.ModifierFlags.Private)
      : flags & ts.ModifierFlags.Export;
    if (!isShared || !name || !ts.isIdentifier(name)) return [];
    return analysis.program
      .getSourceFiles()
      .filter((file) => file !== declaration.getSourceFile() && isInProject(file))
      .flatMap((file) => namesIn(file, name.text).map(asExpression))
      .filter((mention) => declarationOf(analysis, mention) === declarationOf(analysis, name));
  },
);

/** The expressions in its own file that name a declaration, `x` or `this.x`, and are `wanted`. */
export function mentionsOf(
  analysis: Analysis,
  declaration: ts.Declaration,
  wanted: (mention: ts.Node) => boolean = () => true,
): ts.Node[] {
  const name = ts.getNameOfDeclaration(declaration) ?? declaration;
  // The syntax is tested first, since resolving a name costs far more.
  return namesakesOf(analysis, declaration).filter(
    (mention) =>
      wanted(mention) && declarationOf(analysis, mention) === declarationOf(analysis, name),
  );
}

export function isAssignment(node: ts.Node): node is ts.BinaryExpression {
  if (!ts.isBinaryExpression(node)) return false;
  const { kind } = node.operatorToken;
  if (kind === ts.SyntaxKind.EqualsToken) return true;
  return kind >= ts.SyntaxKind.FirstAssignment && isDefaulting(node);
}

/** The assignment whose target the node is. */
export function assignmentTo(target: ts.Node): ts.BinaryExpression | undefined {
  const outer = dressed(target);
  return isAssignment(outer.parent) && outer.parent.left === outer ? outer.parent : undefined;
}

export const assignmentsOf = remembered([], (analysis, declaration: ts.Declaration) =>
  mentionsOf(analysis, declaration, (mention) => assignmentTo(mention) !== undefined).flatMap(
    (mention) => assignmentTo(mention) ?? [],
  ),
);
