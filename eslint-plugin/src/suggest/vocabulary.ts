import type ts from 'typescript';
import { firstOf, type Analysis } from '../analysis.js';
import { inletsOf, isSafeConstructor, makerOf } from '../entries/inlets.js';
import { BOTH } from '../types/nullish.js';
import { eventualOption, isSafeInJava, optionType, type OptionType } from '../types/option-type.js';
import { callSignaturesOf, parameterTypes } from '../types/signatures.js';

/**
 * A function to suggest. Its name only finds a candidate, and its signature decides: the
 * `fromNullable` of ts-results-es keeps undefined, says so in its type, and is passed over.
 */
export interface Word {
  readonly names: readonly string[];
  fits(analysis: Analysis, signature: ts.Signature): boolean;
}

export const FROM_NULLABLE: Word = {
  names: [
    'fromNullishOr',
    'fromNullish',
    'fromNullable',
    'nonNull',
    'ofNullable',
    'fromNull',
    'nullable',
    'option',
    'from',
    'of',
  ],
  fits(analysis, signature) {
    const option = optionType(analysis, signature.getReturnType());
    return (
      !!option &&
      (isSafeConstructor(analysis, signature) || isSafeInJava(option, signature.declaration))
    );
  },
};

export const LOOKUP: Word = {
  names: ['lookup'],
  fits: (_, signature) => signature.getReturnType().getProperty('~rowsmith.option') !== undefined,
};

/** A `map` that gives None when its callback returns nothing. */
export function mapNullable(argumentCount: number): Word {
  return {
    names: ['flatMapNullishOr', 'flatMapNullable', 'chainNullableK', 'chainNullable'],
    fits(analysis, signature) {
      const maker = signature.parameters.length === argumentCount && makerOf(analysis, signature);
      const inlets = maker ? inletsOf(analysis, maker) : [];
      return inlets.length > 0 && inlets.every(({ dropped }) => dropped === BOTH);
    },
  };
}

/** `flatMap(f)` as a method or a stage of a pipe, or else `flatMap(option, f)`. */
export function flatMap(argumentCount: 1 | 2): Word {
  return {
    names: ['flatMap', 'andThen', 'chain'],
    fits(analysis, signature) {
      const types = parameterTypes(analysis, signature);
      return types.length === argumentCount && callSignaturesOf(types[types.length - 1]).length > 0;
    },
  };
}

export function homeOf(option: OptionType): ts.SourceFile | undefined {
  return option.symbol?.declarations?.at(0)?.getSourceFile();
}

/** Whether the symbol is the word, in the library that `option` belongs to. */
export function isWord(
  analysis: Analysis,
  symbol: ts.Symbol,
  word: Word,
  option: OptionType,
): boolean {
  return callSignaturesOf(analysis.checker.getTypeOfSymbol(symbol)).some((signature) => {
    const made = eventualOption(analysis, signature.getReturnType());
    return made && homeOf(made) === homeOf(option) && word.fits(analysis, signature);
  });
}

/** The name under which an object, a namespace or an Option itself has the word. */
export function memberFor(
  analysis: Analysis,
  holder: ts.Type,
  word: Word,
  option: OptionType,
): string | undefined {
  return firstOf(word.names, (name) => {
    const member = holder.getProperty(name);
    return member && isWord(analysis, member, word, option) ? name : undefined;
  });
}
