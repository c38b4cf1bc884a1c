import ts from 'typescript';
import type { Analysis } from '../analysis.js';
import type { Entry } from '../entries/entry.js';
import { isPipeStage } from '../flow/filters.js';
import { isImplementation, returnsOf, type Implementation } from '../flow/functions.js';
import { mayReturnNothing } from '../flow/reaching.js';
import { declarationOf, fullyCalled, symbolOf } from '../flow/syntax.js';
import { optionType } from '../types/option-type.js';
import { overloadFor } from '../types/signatures.js';
import { rewriting } from './constructors.js';
import { insert, replace, surround, type Edit, type Suggestion } from './edit.js';
import { freeName } from './imports.js';
import { nameFor } from './naming.js';
import { FROM_NULLABLE, flatMap, homeOf, mapNullable, memberFor } from './vocabulary.js';

/** `map(f)` to `flatMapNullable(f)`, or to `flatMap((x) => fromNullable(…))`. */
export function asSafeMap(analysis: Analysis, entry: Entry): Suggestion | undefined {
  const { step, callee, option } = entry;
  if (!ts.isCallExpression(step) || step.typeArguments || !callee) return undefined;
  if (symbolOf(analysis, callee)?.name !== 'map') return undefined;
  const word = mapNullable(step.arguments.length);
  if (!ts.isPropertyAccessExpression(callee)) {
    const isOptionsOwn = declarationOf(analysis, callee)?.getSourceFile() === homeOf(option);
    const name = isOptionsOwn ? nameFor(analysis, word, option, step) : undefined;
    return name && rewriting(analysis, entry, name, step.getText().slice(callee.getWidth()));
  }
  const holder = analysis.checker.getTypeAtLocation(callee.expression);
  const sibling = memberFor(analysis, holder, word, option);
  if (sibling !== undefined) return { remedy: sibling, edits: [replace(callee.name, sibling)] };

  const method = optionType(analysis, holder) && memberFor(analysis, holder, flatMap(1), option);
  const [callback] = step.arguments;
  if (!isImplementation(callback) && !ts.isLeftHandSideExpression(callback)) return undefined;
  const results = isImplementation(callback) ? resultsOf(analysis, callback) : [callback];
  const from = results && nameFor(analysis, FROM_NULLABLE, option, results[0]);
  if (method === undefined || !from) return undefined;
  const takesItem =
    overloadFor(analysis.checker.getTypeAtLocation(callback), 1)?.parameters.length !== 0;
  const item = takesItem ? freeName(analysis, step, 'item') : '';
  const wrapped = results.flatMap((result) =>
    result === callback
      ? surround(result, `(${item}) => ${from.text}(`, `(${item}))`)
      : surround(result, `${from.text}(`, ')'),
  );
  return { remedy: from.text, edits: [...from.edits, replace(callee.name, method), ...wrapped] };
}

/** What the callback returns, if wrapping each of these is all that it takes to return an Option. */
function resultsOf(analysis: Analysis, code: Implementation): ts.Expression[] | undefined {
  const results = returnsOf(code);
  const isPlain = !code.type && results.length > 0 && !mayReturnNothing(analysis, code);
  return isPlain ? results : undefined;
}

/** Any other step is followed by `flatMap(fromNullable)`, which takes the null out again. */
export function followedByFlatMap(
  analysis: Analysis,
  { option, ...entry }: Entry,
): Suggestion | undefined {
  const step = fullyCalled(entry.step);
  const type = analysis.checker.getTypeAtLocation(step);
  const isOption = optionType(analysis, type) !== undefined;
  const result = isOption ? type : overloadFor(type, 1)?.getReturnType();
  const from =
    result && optionType(analysis, result) && nameFor(analysis, FROM_NULLABLE, option, step);
  if (!from) return undefined;

  const method = isOption ? memberFor(analysis, type, flatMap(1), option) : undefined;
  if (method !== undefined) {
    const remedy = `${method}(${from.text})`;
    return { remedy, edits: [...from.edits, insert(step.end, `.${remedy}`)] };
  }
  const isStage = !isOption && isPipeStage(step);
  const chain = nameFor(analysis, flatMap(isStage ? 1 : 2), option, step);
  if (!chain) return undefined;
  const remedy = `${chain.text}(${from.text})`;
  // Both names may come by one import.
  const imports = new Map([...from.edits, ...chain.edits].map((edit) => [edit.text, edit]));
  const by = (edits: Edit[]): Suggestion => ({ remedy, edits: [...imports.values(), ...edits] });

  if (isStage) return by([insert(step.end, `, ${remedy}`)]);
  if (isOption) return by(surround(step, `${chain.text}(`, `, ${from.text})`));
  if (!canBeSpelledOut(step)) return undefined;
  const item = freeName(analysis, step, 'item');
  return by(surround(step, `(${item}) => ${chain.text}(`, `(${item}), ${from.text})`));
}

/** Whether `f` can become `(item) => f(item)`: a callback inside `f` would lose its types. */
function canBeSpelledOut(step: ts.Expression): boolean {
  const isArgument = ts.isCallExpression(step.parent) && step.parent.expression !== step;
  return isArgument && !(ts.isCallExpression(step) && step.arguments.some(ts.isFunctionLike));
}
