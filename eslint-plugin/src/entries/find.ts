import ts from 'typescript';
import { remembered } from '../analysis.js';
import { argumentsOf, type Invocation } from '../types/signatures.js';
import { callEntries } from './calls.js';
import type { Entry } from './entry.js';
import { literalEntries } from './literals.js';
import { pointFreeEntries } from './point-free.js';

// Read once: each export of the compiler is a getter, and this walk meets every node.
const { SyntaxKind, forEachChild } = ts;

/** Every step in a file or a function at which a bare value gets into a Some. */
export const entriesIn = remembered([], (analysis, root: ts.Node): readonly Entry[] => {
  const entries: Entry[] = [];
  const handOn = (node: ts.Expression | undefined): void => {
    if (node) entries.push(...pointFreeEntries(analysis, node));
  };
  const visit = (node: ts.Node): void => {
    switch (node.kind) {
      case SyntaxKind.CallExpression:
      case SyntaxKind.NewExpression:
        entries.push(...callEntries(analysis, node as Invocation));
        argumentsOf(node as Invocation).forEach(handOn);
        break;
      case SyntaxKind.ObjectLiteralExpression:
        entries.push(...literalEntries(analysis, node as ts.ObjectLiteralExpression));
        break;
      case SyntaxKind.PropertyAssignment:
        handOn((node as ts.PropertyAssignment).initializer);
        break;
      case SyntaxKind.VariableDeclaration: {
        const { type, initializer } = node as ts.VariableDeclaration;
        if (type) handOn(initializer);
        break;
      }
      default:
        if (node.kind >= SyntaxKind.FirstTypeNode && node.kind <= SyntaxKind.LastTypeNode) return;
    }
    forEachChild(node, visit);
  };
  visit(root);
  return entries;
});
