import ts from 'typescript';
import { remembered, type Analysis } from '../analysis.js';
import { keyText } from '../flow/syntax.js';

const { SyntaxKind } = ts;

type Method = readonly [name: string | undefined, signature: ts.SignatureDeclaration];

/** By file and not by program, since an editor makes a new program at each keystroke. */
const methodsByFile = new WeakMap<ts.SourceFile, readonly Method[]>();

/** Every method of that name in the program that has a type parameter in scope. */
export function genericMethodsNamed(
  analysis: Analysis,
  name: string,
): readonly ts.SignatureDeclaration[] {
  return methodsOf(analysis, analysis.program).get(name) ?? [];
}

const methodsOf = remembered(new Map(), (_, program: ts.Program) => {
  const byName = new Map<string | undefined, ts.SignatureDeclaration[]>();
  for (const file of program.getSourceFiles()) {
    // The platform has no Option.
    if (program.isSourceFileDefaultLibrary(file) || file.fileName.includes('/@types/node/'))
      continue;
    const methods = methodsByFile.get(file) ?? methodsIn(file);
    methodsByFile.set(file, methods);
    for (const [name, signature] of methods) {
      if (!byName.get(name)?.push(signature)) byName.set(name, [signature]);
    }
  }
  return byName;
});

/** Reads what the file declares, and none of the code in its functions. */
function methodsIn(file: ts.SourceFile): Method[] {
  const methods: Method[] = [];
  const visit = (node: ts.Node, isInGeneric: boolean): void => {
    const { name, typeParameters } = node as Partial<ts.MethodSignature>;
    for (const part of partsOf(node)) {
      if (!ts.isFunctionLike(part)) visit(part, isInGeneric || typeParameters !== undefined);
      else if ((isInGeneric || typeParameters || part.typeParameters) && couldGiveOption(part)) {
        methods.push([keyText(part.name ?? name ?? nameAround(node)), part]);
      }
    }
  };
  visit(file, false);
  return methods;
}

/** An overloaded property, `map: { <A>(…): …; <A>(…): … }`, has its name outside the braces. */
function nameAround({ parent }: ts.Node): ts.Node {
  return (parent as ts.NamedDeclaration).name ?? parent;
}

function couldGiveOption({ kind, type }: ts.SignatureDeclaration): boolean {
  if (kind === SyntaxKind.FunctionDeclaration) return false;
  if (!type) return true;
  // An Option of a type parameter is never written as one word, such as `boolean` or `B`.
  return ts.isTypeReferenceNode(type)
    ? !!type.typeArguments
    : !ts.isToken(type) && !ts.isTypePredicateNode(type);
}

function partsOf(node: ts.Node): readonly ts.Node[] {
  switch (node.kind) {
    case SyntaxKind.SourceFile:
    case SyntaxKind.ModuleBlock:
      return (node as ts.ModuleBlock).statements;
    case SyntaxKind.InterfaceDeclaration:
    case SyntaxKind.ClassDeclaration:
    case SyntaxKind.ClassExpression:
    case SyntaxKind.TypeLiteral:
      return (node as ts.TypeLiteralNode).members;
    case SyntaxKind.UnionType:
    case SyntaxKind.IntersectionType:
      return (node as ts.UnionTypeNode).types;
    case SyntaxKind.VariableStatement:
      return (node as ts.VariableStatement).declarationList.declarations;
    case SyntaxKind.ModuleDeclaration:
    case SyntaxKind.TypeAliasDeclaration:
    case SyntaxKind.VariableDeclaration:
    case SyntaxKind.PropertySignature:
    case SyntaxKind.PropertyDeclaration: {
      const { type, initializer, body } = node as Partial<
        Record<'type' | 'initializer' | 'body', ts.Node>
      >;
      const part = type ?? initializer ?? body;
      // The function that a variable holds is no method.
      const isPlain =
        node.kind === SyntaxKind.VariableDeclaration && part?.kind !== SyntaxKind.ClassExpression;
      return part && !isPlain ? [part] : [];
    }
    default:
      return [];
  }
}
