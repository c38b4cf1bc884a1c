import { ts } from 'ts-morph';
import { camelCase } from '../emit/scope.js';
import type { Deriver } from './deriver.js';
import { hasObjectFlags, nameOf, qualifierOf, splitEmpties, textOf } from './type-facts.js';

/** The codec that a type needs, as source. `lead` is a sentence that ends in declaring it. */
export function codecRemedy({ checker, context }: Deriver, whole: ts.Type, lead: string): string {
  const type = whole.getNonNullableType();
  const text = textOf(checker, type, ts.TypeFormatFlags.NoTruncation);
  const name = nameOf(context.program, type, splitEmpties(type).members);
  const near = context.customs.codecNear(type);
  // A class or an interface is the same type wherever it is written out, unlike the others.
  const isSpelled = hasObjectFlags(type, ts.ObjectFlags.Reference);
  const needsName = name === undefined && !isSpelled;
  const known = name ?? (isSpelled ? type.symbol.name : 'MyType');
  const qualifier = needsName
    ? ''
    : qualifierOf((type.aliasSymbol ?? type.getSymbol())?.declarations?.at(0));
  const subject = qualifier + (!needsName && (isSpelled || type.aliasTypeArguments) ? text : known);
  const constant = camelCase(near ? `Other${known}` : known);
  return [
    ...(near ? [`${near.symbol.name} is only for ${textOf(checker, near.type)}.`] : []),
    `${lead}${needsName ? ', under a name that you then use in its place' : ''}:`,
    ...(needsName ? [`export type ${known} = ${text};`] : []),
    '/** @encoder */',
    `export const ${constant}Codec = codec<${subject}, string>({ encode: (value) => …, decode: (text) => … });`,
  ].join('\n');
}
