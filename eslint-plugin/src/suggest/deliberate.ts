import ts from 'typescript';
import type { Analysis } from '../analysis.js';
import { emptyInput } from '../entries/empty-input.js';
import type { Entry } from '../entries/entry.js';
import { survivors } from '../entries/safeguards.js';
import { implementationOf, returnsOf } from '../flow/functions.js';
import { isGuardedAt } from '../flow/reaching.js';
import { bare, isDefaulting, nameOf, resolved } from '../flow/syntax.js';
import { NULL, UNDEFINED, isAlwaysEmpty } from '../types/nullish.js';

/**
 * Whether the null may be meant, so that a None in its place would change what the program says:
 * `DEFAULT NULL` is not "no default", and a patch that clears a field is not one that leaves it.
 */
export function isDeliberate(analysis: Analysis, entry: Entry): boolean {
  // Where the type denies null, the author cannot have meant one.
  const sent = emptyInput(analysis, entry);
  if (!sent) return false;
  if (isAlwaysEmpty(entry.type)) return true;
  if (!(sent & NULL)) return false;
  // The step makes None of undefined, and lets null through.
  if (!(survivors(analysis, entry) & UNDEFINED)) return true;
  const { input } = entry;
  return !!input && (writesNull(analysis, input) || isAskedFor(analysis, bare(input)));
}

/** `text === 'NULL' ? null : text`, here or in the function that is called or handed on. */
function writesNull(analysis: Analysis, expression: ts.Expression, depth = 0): boolean {
  const node = resolved(analysis, expression);
  const writes = (part: ts.Expression): boolean => writesNull(analysis, part, depth + 1);
  if (node.kind === ts.SyntaxKind.NullKeyword) return true;
  if (depth > 4) return false;
  if (ts.isConditionalExpression(node)) return writes(node.whenTrue) || writes(node.whenFalse);
  if (ts.isBinaryExpression(node)) return isDefaulting(node) && writes(node.right);
  const code = implementationOf(analysis, ts.isCallExpression(node) ? node.expression : node);
  return !!code && returnsOf(code).some(writes);
}

/** Whether a test that names the value chose the Some: `column.hasDefault`, `'default' in column`. */
function isAskedFor(analysis: Analysis, value: ts.Expression): boolean {
  const wordsOf = (text: string): string =>
    ` ${text
      .replace(/([a-z])([A-Z])/g, '$1 $2')
      .replace(/[^\p{L}\d]+/gu, ' ')
      .toLowerCase()} `;
  const name = nameOf(value);
  const scope = ts.findAncestor(value, ts.isFunctionLike) ?? value.getSourceFile();
  return (
    name !== undefined &&
    isGuardedAt(analysis, value, scope, {
      acceptsDefault: false,
      branch: (condition) => wordsOf(condition.getText()).includes(wordsOf(name)),
      completion: () => false,
    })
  );
}
