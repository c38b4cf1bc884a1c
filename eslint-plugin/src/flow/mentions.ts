import ts from 'typescript';
import { remembered, type Analysis } from '../analysis.js';
import { declarationOf, dressed, isDefaulting } from './syntax.js';

const namesIn = remembered(new Map(), (_, file: ts.SourceFile) => {
  const names = new Map<string, ts.MemberName[]>();
  const visit = (node: ts.Node): void => {
    if (!ts.isMemberName(node)) {
      ts.forEachChild(node, visit);
    } else if (!names.get(node.text)?.push(node)) {
      names.set(node.text, [node]);
    }
  };
  visit(file);
  return names;
});

/** The expressions in its own file that name a declaration, `x` or `this.x`, and are `wanted`. */
export function mentionsOf(
  analysis: Analysis,
  declaration: ts.Declaration,
  wanted: (mention: ts.Node) => boolean = () => true,
): ts.Node[] {
  const name = ts.getNameOfDeclaration(declaration);
  if (!name || !ts.isMemberName(name)) return [];
  const declared = declarationOf(analysis, name);
  // The syntax is tested first, since resolving a name costs far more.
  return (namesIn(analysis, declaration.getSourceFile()).get(name.text) ?? [])
    .filter((other) => other !== name)
    .map((other) => {
      const { parent } = other;
      return ts.isPropertyAccessExpression(parent) && parent.name === other ? parent : other;
    })
    .filter((mention) => wanted(mention) && declarationOf(analysis, mention) === declared);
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
