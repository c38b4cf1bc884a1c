import ts from 'typescript';
import { firstOf } from '../analysis.js';
import { returnedBy } from '../flow/emptiness.js';
import { implementationOf } from '../flow/functions.js';
import { bare, nameOf, receiverOf, resolved, symbolOf } from '../flow/syntax.js';
import { NULL } from '../types/nullish.js';
import { isJavaMap, isUntyped } from '../types/shapes.js';
import type { Trace } from './trace.js';
import type { Boundary } from './value.js';

/** The methods of a Java map that give one of its values. */
const JAVA_READ = /^(get|getOrDefault|remove|put|putIfAbsent|replace)(Sync)?$/;

/** The boundary that a call of this function crosses, under its own name or an alias. */
export function callBoundary(trace: Trace, callee: ts.Expression): Boundary | undefined {
  const names = new Set([bare(callee), resolved(trace.analysis, callee)]);
  const description = firstOf(names, (name) => describeBoundary(trace, name));
  return description === undefined ? undefined : { position: callee.end, description };
}

function describeBoundary(trace: Trace, target: ts.Expression): string | undefined {
  const name = nameOf(target);
  if (name === undefined) return undefined;
  const symbol = symbolOf(trace.analysis, target);
  const declarations = symbol?.declarations ?? [];
  const receiver = receiverOf(target);
  const qualified = `${(receiver && nameOf(receiver)) ?? ''}.${name}`;

  const isStandard = declarations.every((it) => it.getSourceFile().isDeclarationFile);
  if (qualified === 'JSON.parse' && isStandard) return '`JSON.parse`';
  if (name === 'json' && receiver && declarations.every(isBodyReader)) return '`.json()`';
  if (declarations.some(isTaggedInterop)) return `the @interop function \`${name}\``;
  const listed = [qualified, name, symbol?.name].find((it) => trace.boundaries.includes(it ?? ''));
  return listed === undefined ? undefined : `\`${listed}\``;
}

/** `JSON.parse(text, reviver)`, where the reviver lets no null through. */
export function revivesNoNull({ analysis }: Trace, call: ts.CallExpression): boolean {
  const reviver = call.expression.getText() === 'JSON.parse' ? call.arguments.at(1) : undefined;
  const code = reviver && implementationOf(analysis, reviver);
  return code !== undefined && !(returnedBy(analysis, code) & NULL);
}

/** The `json()` of a response or a request, and not `z.json()` or a method that the project wrote. */
function isBodyReader(declaration: ts.Declaration): boolean {
  const signature =
    ts.isPropertySignature(declaration) || ts.isPropertyDeclaration(declaration)
      ? declaration.type
      : declaration;
  if (!signature || !ts.isFunctionLike(signature) || ('body' in signature && signature.body))
    return false;
  const result = signature.type?.getText() ?? '';
  const open = ['any', 'unknown', ...(signature.typeParameters ?? []).map(({ name }) => name.text)];
  return open.some((type) => result === type || result === `Promise<${type}>`);
}

function isTaggedInterop(declaration: ts.Declaration): boolean {
  return ts.getJSDocTags(declaration).some((tag) => tag.tagName.text === 'interop');
}

export function castBoundary(trace: Trace, cast: ts.AssertionExpression): Boundary | undefined {
  const { checker } = trace.analysis;
  let from = checker.getTypeAtLocation(cast.expression);
  // A test that an `unknown` is an object has said nothing of what is in it.
  const narrowed =
    from.flags & ts.TypeFlags.NonPrimitive && symbolOf(trace.analysis, cast.expression);
  if (narrowed) from = checker.getTypeOfSymbol(narrowed);
  if (!isUntyped(from) || isUntyped(checker.getTypeAtLocation(cast))) return undefined;
  const source = resolved(trace.analysis, cast.expression);
  if (isMadeHere(source) || (ts.isCallExpression(source) && revivesNoNull(trace, source)))
    return undefined;
  return {
    position: cast.type.getStart(),
    description: `a cast from \`${checker.typeToString(from)}\``,
  };
}

/** `{ a: 1 } as unknown as T` and `Object.create(null) as T` bring nothing in from outside. */
function isMadeHere(node: ts.Expression): boolean {
  if (ts.isCallExpression(node)) return bare(node.expression).getText() === 'Object.create';
  return (
    ts.isObjectLiteralExpression(node) ||
    ts.isArrayLiteralExpression(node) ||
    ts.isNewExpression(node)
  );
}

export function javaBoundary({ analysis }: Trace, node: ts.Expression): Boundary | undefined {
  const { checker } = analysis;
  const type = checker.getApparentType(checker.getTypeAtLocation(node).getNonNullableType());
  if (!isJavaMap(type)) return undefined;
  return {
    position: node.end,
    description: `the Java-style map \`${nameOf(node) ?? checker.typeToString(type)}\``,
  };
}

/** The boundary, if this function is a method that reads a value from a Java-style map. */
export function javaRead(trace: Trace, callee: ts.Expression): Boundary | undefined {
  const map = JAVA_READ.test(nameOf(callee) ?? '') ? receiverOf(callee) : undefined;
  return map && javaBoundary(trace, map);
}
