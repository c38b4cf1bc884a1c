import ts from 'typescript';
import type { Analysis } from '../analysis.js';
import type { Entry } from '../entries/entry.js';
import { isDirect } from '../entries/inlets.js';
import { bare, nameOf, receiverOf, resolved, symbolOf } from '../flow/syntax.js';
import { optionType } from '../types/option-type.js';
import { hasProperties, isJavaMap } from '../types/shapes.js';
import { argumentsOf, callSignaturesOf, isInvocation } from '../types/signatures.js';
import { replace, type Suggestion } from './edit.js';
import { withoutImportOf } from './imports.js';
import { nameFor, type Name } from './naming.js';
import { FROM_NULLABLE, LOOKUP } from './vocabulary.js';

/** A function of any other name may do more than wrap, which replacing it would lose. */
const ONLY_WRAPS = /^(some|just|of|ofNonNull|unit|pure|from(Null|Undefined|Optional)\w*)$/i;

/** `some(x)` to `fromNullable(x)`. */
export function asSafeConstructor(analysis: Analysis, entry: Entry): Suggestion | undefined {
  const { step, input, option } = entry;
  const name = onlyWraps(analysis, entry) && nameFor(analysis, FROM_NULLABLE, option, step);
  if (!name) return undefined;
  if (!isInvocation(step))
    return rewriting(analysis, entry, name, input ? `(${input.getText()})` : '');
  // The type arguments and the arguments stay as they are written, comments and all.
  return rewriting(
    analysis,
    entry,
    name,
    step.getSourceFile().text.slice(step.expression.end, step.end),
  );
}

/** `some(map.get(key))` to `Option.lookup(map, key)`. */
export function asLookup(analysis: Analysis, entry: Entry): Suggestion | undefined {
  const { step, input, option } = entry;
  // A cast around the read would be lost with it.
  if (!input || ts.isAssertionExpression(input) || !onlyWraps(analysis, entry)) return undefined;
  const operands = operandsOfRead(analysis, bare(input));
  const name = operands?.length === 2 && nameFor(analysis, LOOKUP, option, step);
  if (!name) return undefined;
  return rewriting(analysis, entry, name, `(${operands.map((it) => it.getText()).join(', ')})`);
}

/** The map and the key of `map.get(key)` or `record[key]`. */
function operandsOfRead({ checker }: Analysis, read: ts.Expression): ts.Expression[] | undefined {
  if (ts.isOptionalChain(read)) return undefined;
  if (ts.isElementAccessExpression(read)) {
    const isRecord = checker.getTypeAtLocation(read.expression).getStringIndexType() !== undefined;
    return isRecord ? [read.expression, read.argumentExpression] : undefined;
  }
  if (!ts.isCallExpression(read)) return undefined;
  const map = /^get(Sync)?$/.test(nameOf(read.expression) ?? '') && receiverOf(read.expression);
  if (!map) return undefined;
  const type = checker.getTypeAtLocation(map);
  return isJavaMap(type) || hasProperties(type, 'has') ? [map, ...read.arguments] : undefined;
}

function onlyWraps(analysis: Analysis, { step, callee, inlet }: Entry): boolean {
  if (!callee) return true;
  if (!isDirect(inlet)) return false;
  if (ts.isNewExpression(step)) return argumentsOf(step).length === 1;
  const names = [
    nameOf(callee),
    symbolOf(analysis, callee)?.name,
    nameOf(resolved(analysis, callee)),
  ];
  if (!names.some((name) => ONLY_WRAPS.test(name ?? ''))) return false;
  return callSignaturesOf(analysis.checker.getTypeAtLocation(callee)).some(
    (signature) =>
      signature.parameters.length === 1 && optionType(analysis, signature.getReturnType()),
  );
}

/** Puts `name` and then `rest` in place of the step, with the imports to match. */
export function rewriting(
  analysis: Analysis,
  { step, callee }: Entry,
  name: Name,
  rest: string,
): Suggestion {
  const imports = callee ? withoutImportOf(analysis, callee, name.edits) : name.edits;
  return { remedy: name.text, edits: [...imports, replace(step, name.text + rest)] };
}
