import ts from 'typescript';
import { remembered } from '../analysis.js';
import { isInvocation } from '../types/signatures.js';
import { callEntries } from './calls.js';
import type { Entry } from './entry.js';
import { literalEntries } from './literals.js';
import { isHandedOn, pointFreeEntries } from './point-free.js';

/** Every step in a file or a function at which a bare value gets into a Some. */
export const entriesIn = remembered([], (analysis, root: ts.Node): readonly Entry[] => {
  const entries: Entry[] = [];
  const visit = (node: ts.Node): void => {
    if (ts.isTypeNode(node)) return;
    if (isInvocation(node)) entries.push(...callEntries(analysis, node));
    else if (ts.isObjectLiteralExpression(node)) entries.push(...literalEntries(analysis, node));
    if (isHandedOn(node)) entries.push(...pointFreeEntries(analysis, node));
    ts.forEachChild(node, visit);
  };
  visit(root);
  return entries;
});
