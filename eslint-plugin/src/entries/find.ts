import ts from 'typescript';
import { remembered } from '../analysis.js';
import { argumentsOf, type Invocation } from '../types/signatures.js';
import { callEntries } from './calls.js';
import { couldMakeSome } from './candidates.js';
import type { Entry } from './entry.js';
import { literalEntries } from './literals.js';
import { pointFreeEntries } from './point-free.js';

// Read once: each export of the compiler is a getter, and this walk meets every node.
const { forEachChild } = ts;
const {
  CallExpression,
  NewExpression,
  ObjectLiteralExpression,
  PropertyAssignment,
  VariableDeclaration,
  InterfaceDeclaration,
  LastToken,
  FirstTypeNode,
  LastTypeNode,
} = ts.SyntaxKind;

/** Every step in a file or a function at which a bare value gets into a Some. */
export const entriesIn = remembered([], (analysis, root: ts.Node): readonly Entry[] => {
  const entries: Entry[] = [];
  const visitCall = (call: Invocation, isHandedOn: boolean): void => {
    if (couldMakeSome(analysis, call.expression)) {
      if (isHandedOn) entries.push(...pointFreeEntries(analysis, call));
      entries.push(...callEntries(analysis, call));
    }
    visit(call.expression);
    argumentsOf(call).forEach(handOn);
  };
  const handOn = (node: ts.Expression): void => {
    if (node.kind === CallExpression) {
      visitCall(node as ts.CallExpression, true);
      return;
    }
    if (couldMakeSome(analysis, node)) entries.push(...pointFreeEntries(analysis, node));
    visit(node);
  };
  const visit = (node: ts.Node): void => {
    const { kind } = node;
    if (kind <= LastToken || (kind >= FirstTypeNode && kind <= LastTypeNode)) return;
    switch (kind) {
      case InterfaceDeclaration:
        return;
      case CallExpression:
      case NewExpression:
        visitCall(node as Invocation, false);
        return;
      case ObjectLiteralExpression:
        entries.push(...literalEntries(analysis, node as ts.ObjectLiteralExpression));
        break;
      case PropertyAssignment:
      case VariableDeclaration: {
        const { name, type, initializer } = node as ts.VariableDeclaration;
        if (!initializer || (kind === VariableDeclaration && !type)) break;
        visit(name);
        handOn(initializer);
        return;
      }
      default:
    }
    forEachChild(node, visit);
  };
  visit(root);
  return entries;
});
