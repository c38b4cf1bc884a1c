import ts from 'typescript';
import type { Analysis } from '../analysis.js';
import type { Implementation } from './functions.js';
import { assignmentsOf } from './mentions.js';
import { readOf, type Read } from './presence.js';
import {
  bare,
  contains,
  declarationOf,
  isAccess,
  isConstant,
  isLastIndex,
  keyText,
  nameOf,
} from './syntax.js';

/** How a reference spells the subject: the item that a callback or a loop is looking at. */
export const SUBJECT = '$';

/** Helpers may call each other in a circle. */
export const MOST_CALLS = 3;

/** Each call of these gives another value. Other calls are taken to give the same, as getters do. */
const CONSUMES = /^(next|pop|read|shift|splice)$/;

/** How the parameters and loop variables in scope are spelled, where that is known. */
type Bindings = ReadonlyMap<ts.Node, string>;

/** A value that code can test and then use, such as `row.id` or `map.get(key)`. */
export interface Reference {
  /** Equal for expressions that read the same thing. */
  readonly spelling: string;
  readonly bindings?: Bindings;
  /** Set if it reads from a collection, which a test can show to have the value. */
  readonly read?: Read | undefined;
  /** How many calls it has been followed into. */
  readonly calls: number;
}

export function referenceOf(analysis: Analysis, use: ts.Expression): Reference {
  return { spelling: spell(analysis, use) ?? '', read: readOf(analysis, use), calls: 0 };
}

/** The code around a use, outside of which nothing can name what it reads, and so test it. */
export function scopeOf(analysis: Analysis, use: ts.Expression): ts.Node {
  let root = bare(use);
  while (isAccess(root) || ts.isCallExpression(root) || ts.isAwaitExpression(root))
    root = bare(root.expression);
  const declaration = ts.isIdentifier(root) ? declarationOf(analysis, root) : undefined;
  const isOwn = declaration && standsFor(analysis, declaration) === undefined;
  const scope = isOwn
    ? ts.findAncestor(use.parent, (node) => contains(node, declaration))
    : undefined;
  return scope ?? use.getSourceFile();
}

export function asSubject(item: ts.Node): Bindings {
  return new Map([[item, SUBJECT]]);
}

/** Whether a helper could know of the reference: by an argument, or with none, by its closure. */
export function isInReach(
  analysis: Analysis,
  call: ts.CallExpression,
  reference: Reference,
): boolean {
  if (reference.calls >= MOST_CALLS || reference.spelling === '') return false;
  const isPart = (argument: ts.Expression): boolean => {
    const spelling = spell(analysis, argument, reference.bindings);
    return spelling !== undefined && reference.spelling.includes(spelling);
  };
  return call.arguments.length === 0 || call.arguments.some(isPart);
}

/** The same reference inside a helper, whose parameters are spelled as the call's arguments. */
export function within(
  analysis: Analysis,
  call: ts.CallExpression,
  { parameters }: Implementation,
  reference: Reference,
): Reference {
  const bindings = new Map(reference.bindings);
  for (const [position, parameter] of parameters.entries()) {
    const argument = parameter.dotDotDotToken ? undefined : call.arguments.at(position);
    const spelling = argument && spell(analysis, argument, reference.bindings);
    if (spelling !== undefined) bindings.set(parameter, spelling);
  }
  return { ...reference, bindings, calls: reference.calls + 1 };
}

export function isReferenceTo(
  analysis: Analysis,
  node: ts.Expression,
  { spelling, bindings }: Reference,
): boolean {
  const inner = bare(node);
  // `(line = next()) !== null` tests `line`.
  const isAssigned =
    ts.isBinaryExpression(inner) && inner.operatorToken.kind === ts.SyntaxKind.EqualsToken;
  return spell(analysis, isAssigned ? inner.left : inner, bindings) === spelling;
}

export function spell(
  analysis: Analysis,
  expression: ts.Expression,
  bindings?: Bindings,
): string | undefined {
  const node = bare(expression);
  if (node.kind === ts.SyntaxKind.ThisKeyword) return 'this';
  if (ts.isIdentifier(node)) {
    const declaration = declarationOf(analysis, node);
    const isLocal = declaration?.getSourceFile() === node.getSourceFile();
    const alias = isLocal ? standsFor(analysis, declaration, bindings) : undefined;
    return alias ?? `${node.text}@${declaration?.pos ?? ''}`;
  }
  if (ts.isLiteralExpression(node)) return JSON.stringify(node.text);
  if (isLastIndex(node)) return node.getText();
  if (ts.isAwaitExpression(node)) return spell(analysis, node.expression, bindings);
  if (!isAccess(node) && !ts.isCallExpression(node)) return undefined;

  const head = spell(analysis, node.expression, bindings);
  if (head === undefined) return undefined;
  if (ts.isPropertyAccessExpression(node)) return `${head}.${node.name.text}`;
  if (ts.isCallExpression(node) && CONSUMES.test(nameOf(node.expression) ?? ''))
    return `${head}(${node.end})`;
  const operands = ts.isCallExpression(node) ? node.arguments : [node.argumentExpression];
  const spellings = operands.map((operand) => spell(analysis, operand, bindings));
  if (spellings.includes(undefined)) return undefined;
  return ts.isCallExpression(node)
    ? `${head}(${spellings.join()})`
    : indexed(head, spellings.join());
}

/** The spelling of `holder[key]`, which for a literal key is that of `holder.key`. */
export function indexed(holder: string, key: string): string {
  const literal = /^"([^"\\]*)"$/.exec(key)?.[1];
  return literal === undefined ? `${holder}(${key})` : `${holder}.${literal}`;
}

/** `const id = row.id` is spelled as `row.id`, and the `value` of `([, value]) => …` as `$.1`. */
function standsFor(
  analysis: Analysis,
  declaration: ts.Node,
  bindings?: Bindings,
): string | undefined {
  const bound = bindings?.get(declaration);
  if (bound !== undefined) return bound;
  if (ts.isBindingElement(declaration)) {
    const key = declaration.dotDotDotToken ? undefined : bindingKey(declaration);
    const whole = key !== undefined && standsFor(analysis, declaration.parent.parent, bindings);
    return whole ? `${whole}.${key}` : undefined;
  }
  const value = isConstant(declaration) ? declaration.initializer : undefined;
  return value && isSteady(analysis, value, declaration)
    ? spell(analysis, value, bindings)
    : undefined;
}

/** Whether it is a plain read, through names that are declared before `alias` and never assigned. */
function isSteady(analysis: Analysis, expression: ts.Expression, alias: ts.Node): boolean {
  const node = bare(expression);
  const steady = (part: ts.Expression): boolean => isSteady(analysis, part, alias);
  if (ts.isIdentifier(node)) {
    const declaration = declarationOf(analysis, node);
    if (!declaration) return false;
    if (declaration.getSourceFile() !== alias.getSourceFile()) return true;
    return (
      declaration.end <= alias.pos &&
      (isConstant(declaration) || assignmentsOf(analysis, declaration).length === 0)
    );
  }
  if (ts.isCallExpression(node)) {
    const isRead = /^get(Sync)?$/.test(nameOf(node.expression) ?? '');
    return isRead && steady(node.expression) && node.arguments.every(steady);
  }
  if (!isAccess(node))
    return node.kind === ts.SyntaxKind.ThisKeyword || ts.isLiteralExpression(node);
  return (
    steady(node.expression) &&
    (ts.isPropertyAccessExpression(node) || steady(node.argumentExpression))
  );
}

/** The key or position that a part of a destructuring pattern reads. */
export function bindingKey(element: ts.BindingElement): string | undefined {
  const { parent } = element;
  if (ts.isArrayBindingPattern(parent)) return String(parent.elements.indexOf(element));
  return keyText(element.propertyName ?? element.name);
}
