import ts from 'typescript';
import { firstOf, type Analysis } from '../analysis.js';
import { bare, initializerOf, keyText, nameOf } from '../flow/syntax.js';
import { NEITHER } from '../types/nullish.js';
import { optionType, type OptionType } from '../types/option-type.js';
import { promisedType } from '../types/shapes.js';
import { SOME_TAG } from '../types/tagged.js';
import type { Entry } from './entry.js';
import type { Inlet } from './inlets.js';

const AS_WRITTEN: Inlet = {
  position: 0,
  path: [],
  dropped: NEITHER,
  isExact: true,
  isAwaited: false,
};

/** `{ kind: 'some', value }`, where an Option is expected. */
export function literalEntries(analysis: Analysis, step: ts.ObjectLiteralExpression): Entry[] {
  const isCandidate = analysis.optionTypes.length > 0 || couldBeSome(step);
  const option = isCandidate ? optionExpected(analysis, step) : undefined;
  const input = option && firstOf(step.properties, (property) => payloadIn(property, option.field));
  if (!input) return [];
  const type = analysis.checker.getTypeAtLocation(input);
  return [{ form: 'literal', step, callee: undefined, option, inlet: AS_WRITTEN, input, type }];
}

/** By syntax, since working out what is expected of every literal would check the whole file. */
function couldBeSome({ properties }: ts.ObjectLiteralExpression): boolean {
  const values = properties.filter(ts.isPropertyAssignment).map((it) => bare(it.initializer));
  const booleans = values.filter(
    ({ kind }) => kind === ts.SyntaxKind.TrueKeyword || kind === ts.SyntaxKind.FalseKeyword,
  );
  if (properties.length === 2 && booleans.length === 1) return true;
  return values.some((value) => SOME_TAG.test(keyText(value) ?? nameOf(value) ?? ''));
}

function optionExpected(analysis: Analysis, literal: ts.Expression): OptionType | undefined {
  const expected = analysis.checker.getContextualType(literal);
  if (!expected) return undefined;
  return optionType(analysis, promisedType(analysis, expected) ?? expected);
}

function payloadIn(
  property: ts.ObjectLiteralElementLike,
  field: string | undefined,
): ts.Expression | undefined {
  if (field === undefined || !property.name || keyText(property.name) !== field) return undefined;
  return initializerOf(property);
}
