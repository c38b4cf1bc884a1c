import ts from 'typescript';
import { isImplementation, returnsOf } from '../flow/functions.js';
import { against } from '../flow/guards.js';
import { assignmentsOf } from '../flow/mentions.js';
import { reaching } from '../flow/reaching.js';
import { bindingKey, referenceOf } from '../flow/reference.js';
import { declarationOf, isInProject, keyOf, type Access } from '../flow/syntax.js';
import { validation } from '../flow/validation.js';
import { optionType } from '../types/option-type.js';
import { ITEM, field, type Step } from '../types/path.js';
import { membersOf } from '../types/shapes.js';
import { argumentValue } from './callers.js';
import { valueOf } from './expressions.js';
import { storedIn } from './mutations.js';
import { lazily, type Trace } from './trace.js';
import { CLEAN, anyOf, inside, present, type Value } from './value.js';

/** The value of a reference where it is used, after any checks and assignments before that. */
export function guarded(trace: Trace, use: ts.Expression, original: Value): Value {
  const { analysis } = trace;
  return (route) => {
    const declaration = ts.isCallExpression(use) ? undefined : ownDeclaration(trace, use);
    const isAssigned = declaration && assignmentsOf(analysis, declaration).length > 0;
    const found = original(route);
    // Most values are clean, and for those there is no need to look for a guard.
    if (!found && !isAssigned) return undefined;
    const reference = referenceOf(analysis, use);
    const guard =
      route.length === 0
        ? against(analysis, trace.empty, reference, use)
        : validation(analysis, reference);
    const reached = reaching(analysis, use, guard);
    if (found && reached.original) return found;
    // Any assignment in the declaration's own file may have run before this one's code.
    const isRemote =
      isAssigned && reached.original && declaration.getSourceFile() !== use.getSourceFile();
    const remote = isRemote ? assignmentsOf(analysis, declaration).map(({ right }) => right) : [];
    return anyOf([...reached.assigned, ...remote].map((value) => valueOf(trace, value)))(route);
  };
}

/** The value that a variable or a property starts with, and whatever is stored in it. */
export function namedValue(trace: Trace, node: ts.Identifier | Access): Value {
  const declaration = ownDeclaration(trace, node);
  const stored = declaration ? storedIn(trace, declaration) : CLEAN;
  // After `import * as settings`, `settings.labels` is a variable too.
  const isVariable =
    declaration &&
    (ts.isVariableDeclaration(declaration) ||
      ts.isBindingElement(declaration) ||
      ts.isExportAssignment(declaration));
  if (ts.isIdentifier(node) || isVariable) {
    return declaration ? anyOf([declaredValue(trace, declaration), stored]) : CLEAN;
  }
  const holder = trace.analysis.checker.getTypeAtLocation(node.expression);
  const read = inside(valueOf(trace, node.expression), stepInto(trace, holder, keyOf(node)));
  // A class's field is followed by its declaration, whichever instance it is read from.
  const isMember = declaration && (ts.isClassElement(declaration) || ts.isParameter(declaration));
  return isMember ? anyOf([read, declaredValue(trace, declaration), stored]) : read;
}

function ownDeclaration(trace: Trace, node: ts.Expression): ts.Declaration | undefined {
  const declaration = declarationOf(trace.analysis, node);
  return declaration && isInProject(declaration) ? declaration : undefined;
}

function declaredValue(trace: Trace, node: ts.Node): Value {
  return lazily(trace, node, () => {
    if (ts.isGetAccessor(node) && isImplementation(node)) {
      return anyOf(returnsOf(node).map((result) => valueOf(trace, result)));
    }
    if (ts.isExportAssignment(node)) return valueOf(trace, node.expression);
    const initializer = ts.hasOnlyExpressionInitializer(node) ? node.initializer : undefined;
    // A default replaces undefined and not null, so both sides count.
    return anyOf([boundValue(trace, node), initializer ? valueOf(trace, initializer) : CLEAN]);
  });
}

/** What a parameter, a loop variable or a part of a pattern is given. */
function boundValue(trace: Trace, node: ts.Node): Value {
  if (ts.isParameter(node)) return argumentValue(trace, node);
  if (ts.isVariableDeclaration(node)) {
    const loop = node.parent.parent;
    return ts.isForOfStatement(loop) ? inside(valueOf(trace, loop.expression), ITEM) : CLEAN;
  }
  if (!ts.isBindingElement(node)) return CLEAN;
  const whole = declaredValue(trace, node.parent.parent);
  if (node.dotDotDotToken) return present(whole);
  const holder = trace.analysis.checker.getTypeAtLocation(node.parent);
  return inside(whole, stepInto(trace, holder, bindingKey(node)));
}

/** Tells a lookup in a record from a read of a declared field or of an array. */
function stepInto({ analysis }: Trace, holder: ts.Type, key: string | undefined): Step {
  const { checker } = analysis;
  const type = checker.getApparentType(holder.getNonNullableType());
  const members = membersOf(type);
  if (key !== undefined && members.every((member) => checker.isTupleType(member)))
    return field(key);
  const property = key === undefined ? undefined : type.getProperty(key);
  if (key !== undefined && property?.declarations?.length) {
    return key === 'value' && optionType(analysis, type) ? ITEM : field(key);
  }
  const isList = type.getNumberIndexType() && type.getProperty('length');
  return isList ? ITEM : { kind: 'entry', key };
}
