import ts from 'typescript';
import type { Analysis } from '../analysis.js';
import { dressed, isDefaulting } from '../flow/syntax.js';
import { BOTH, spelledBy } from '../types/nullish.js';
import { optionType } from '../types/option-type.js';
import { ITEM, startsWith } from '../types/path.js';
import { partsOf } from '../types/places.js';
import { membersOf, promisedType, propertyType } from '../types/shapes.js';
import type { Route, Search } from './search.js';

/**
 * Whether a type that someone wrote allows for the null: `Option<string | null>`, a parameter of
 * type `unknown`, or a `void` that nobody reads. An `any` says nothing either way.
 */
export function allowsFor(
  { analysis, empty, isAdmitted }: Search,
  type: ts.Type,
  route: Route,
): boolean {
  // `Option<T | null>` says that an empty value is meant, whichever of the two an `any` holds.
  const wanted = route.length > 0 && isAdmitted ? BOTH : empty;
  return typesAt(analysis, type, route).some(
    (it) => it.flags & (ts.TypeFlags.Unknown | ts.TypeFlags.Void) || spelledBy(it) & wanted,
  );
}

/** Whether the expression is given a default at once, or is the value of something declared nullable. */
export function isDeclaredNullable(search: Search, node: ts.Node, route: Route): boolean {
  const { parent } = dressed(node);
  if (ts.isBinaryExpression(parent)) return isDefaulting(parent) && route.length === 0;
  const isResult = ts.isReturnStatement(parent) || ts.isArrowFunction(parent);
  const declaration = isResult ? ts.findAncestor(parent, ts.isFunctionLike) : parent;
  return !!declaration && isDeclaredFor(search, declaration, route);
}

/** Whether the type of a variable or a cast, or a function's result type, is written to allow for it. */
export function isDeclaredFor(search: Search, node: ts.Node, route: Route): boolean {
  const inJSDoc = ts.isFunctionLike(node) ? ts.getJSDocReturnType : ts.getJSDocType;
  const isJavaScript = node.flags & ts.NodeFlags.JavaScriptFile;
  const type = isJavaScript ? inJSDoc(node) : (node as Partial<ts.VariableDeclaration>).type;
  return !!type && allowsFor(search, search.analysis.checker.getTypeFromTypeNode(type), route);
}

function typesAt(analysis: Analysis, type: ts.Type, route: Route): readonly ts.Type[] {
  const promised = promisedType(analysis, type);
  if (promised) return typesAt(analysis, promised, route);
  if (route.length === 0 || type.flags & ts.TypeFlags.Void) return [type];
  const [step, ...rest] = route;
  const option = optionType(analysis, type);
  if (option) return startsWith(route, [ITEM]) ? typesAt(analysis, option.payload, rest) : [];
  return membersOf(type).flatMap((member) => {
    const property = step.kind === 'field' && propertyType(analysis, member, step.key);
    if (property) return typesAt(analysis, property, rest);
    const entry = step.kind === 'field' && member.getStringIndexType();
    if (entry) return typesAt(analysis, entry, rest);
    return partsOf(analysis, member).flatMap(([steps, part]) =>
      steps.length > 0 && startsWith(route, steps)
        ? typesAt(analysis, part, route.slice(steps.length))
        : [],
    );
  });
}
