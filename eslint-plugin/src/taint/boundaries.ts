import ts from 'typescript';
import { firstOf, type Analysis } from '../analysis.js';
import { emptinessOf, returnedBy } from '../flow/emptiness.js';
import { implementationOf } from '../flow/functions.js';
import { bare, nameOf, receiverOf, resolved, symbolOf } from '../flow/syntax.js';
import { NULL, admittedBy } from '../types/nullish.js';
import { isJavaMap, isMap, isUntyped, promisedType } from '../types/shapes.js';
import { callSignaturesOf } from '../types/signatures.js';
import type { Trace } from './trace.js';
import { CLEAN, anyOf, doubted, unchecked, type Boundary, type Value } from './value.js';

/** The methods of a Java map that give one of its values. */
const JAVA_READ = /^(get|getOrDefault|remove|put|putIfAbsent|replace)(Sync)?$/;

/** What a call of this function gives, if it is a boundary under its own name or an alias. */
export function boundaryResult(trace: Trace, callee: ts.Expression): Value | undefined {
  const names = new Set([bare(callee), resolved(trace.analysis, callee)]);
  const source = firstOf(names, (name) => sourceNamed(trace, name));
  if (!source) return undefined;
  if (trace.assertions) return CLEAN;
  const boundary = { node: callee, description: source.description };
  const mayBeEmpty = trace.empty === NULL && source.mayGiveNull(callee);
  return anyOf([unchecked(boundary), mayBeEmpty ? doubted(boundary) : CLEAN]);
}

interface Source {
  readonly description: string;
  /** Whether the result itself is in doubt, and not only what is looked up in it. */
  mayGiveNull(callee: ts.Expression): boolean;
}

function sourceNamed(trace: Trace, target: ts.Expression): Source | undefined {
  const { analysis, boundaries } = trace;
  const name = nameOf(target);
  if (name === undefined) return undefined;
  const symbol = symbolOf(analysis, target);
  const declarations = symbol?.declarations ?? [];
  const receiver = receiverOf(target);
  const qualified = `${(receiver && nameOf(receiver)) ?? ''}.${name}`;
  const parser = (label: string): Source => ({
    description: `\`${label}\``,
    mayGiveNull: (callee) => !parsesOwnText(analysis, callee),
  });

  if (name === 'parse' && isJsonParse(analysis, target)) return parser('JSON.parse');
  if (name === 'json' && receiver && declarations.length > 0 && declarations.every(isBodyReader)) {
    return parser('.json()');
  }
  if (declarations.some(isTaggedInterop)) {
    const description = `the @interop function \`${name}\``;
    return { description, mayGiveNull: (callee) => !givesMap(analysis, callee) };
  }
  const listed = [qualified, name, symbol?.name].find((it) => boundaries.includes(it ?? ''));
  return listed === undefined ? undefined : parser(listed);
}

/** By its declaration, so that `const { parse } = JSON` counts and a local `JSON` does not. */
function isJsonParse({ checker }: Analysis, target: ts.Expression): boolean {
  const owner = checker.getTypeAtLocation(target).getCallSignatures().at(0)?.declaration?.parent;
  return !!owner && ts.isInterfaceDeclaration(owner) && owner.name.text === 'JSON';
}

/** `JSON.parse(JSON.stringify(value))` is a copy, and `JSON.parse('{}')` is a literal. */
function parsesOwnText(analysis: Analysis, { parent }: ts.Expression): boolean {
  const argument = ts.isCallExpression(parent) ? parent.arguments.at(0) : undefined;
  if (argument && ts.isStringLiteralLike(argument)) return /^\s*[{[]/.test(argument.text);
  const text = argument && resolved(analysis, argument);
  return !!text && ts.isCallExpression(text) && text.expression.getText() === 'JSON.stringify';
}

/** On a function that gives a map, `@interop` speaks of the map's values. */
function givesMap(analysis: Analysis, callee: ts.Expression): boolean {
  return callSignaturesOf(analysis.checker.getTypeAtLocation(callee)).some((signature) => {
    const result = signature.getReturnType();
    const type = promisedType(analysis, result) ?? result;
    return isMap(type) || isJavaMap(type) || type.getStringIndexType() !== undefined;
  });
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
  // The compiler attaches no JSDoc to a member that shares its line with the one before.
  const comments = declaration.getFullText().slice(0, declaration.getLeadingTriviaWidth());
  return (
    /\/\*\* *@interop\b/.test(comments) ||
    ts.getJSDocTags(declaration).some((tag) => tag.tagName.text === 'interop')
  );
}

export function castBoundary(trace: Trace, cast: ts.AssertionExpression): Boundary | undefined {
  if (trace.assertions) return undefined;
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
    node: cast.type,
    description: `a cast from \`${checker.typeToString(from)}\``,
  };
}

/** A `!` or an `as` that is the only reason why the type has no room for the empty value. */
export function assertionBoundary(
  { analysis, assertions, empty }: Trace,
  node: ts.NonNullExpression | ts.AssertionExpression,
): Boundary | undefined {
  if (!assertions || admittedBy(analysis, analysis.checker.getTypeAtLocation(node)) & empty) {
    return undefined;
  }
  if (!(emptinessOf(analysis, node.expression) & empty)) return undefined;
  return { node, description: ts.isNonNullExpression(node) ? 'a `!`' : 'an `as`' };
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

export function javaBoundary(trace: Trace, node: ts.Expression): Boundary | undefined {
  if (trace.assertions) return undefined;
  const { analysis } = trace;
  const { checker } = analysis;
  const type = checker.getApparentType(checker.getTypeAtLocation(node).getNonNullableType());
  if (!isJavaMap(type)) return undefined;
  return {
    node,
    description: `the Java-style map \`${nameOf(node) ?? checker.typeToString(type)}\``,
  };
}

/** The boundary, if this function is a method that reads a value from a Java-style map. */
export function javaRead(trace: Trace, callee: ts.Expression): Boundary | undefined {
  const map = JAVA_READ.test(nameOf(callee) ?? '') ? receiverOf(callee) : undefined;
  return map && javaBoundary(trace, map);
}
