// Decoders of the text that servers have in common.
import { fault } from '#encoder';
import { Locale, NULL, Spelling, atomBuilder, cellParser, parseAtom } from '#formats';
import { textReader, utf8, type AtomValue, type Builder } from '#formats';
import { holdsJson, isAtomTarget, partsOf, typeOfTarget } from '#schema';
import type { AtomTarget, AtomicType, DataType, Target } from '#schema';
import type { ColumnDecoder } from '../connector.js';
import { withExponents } from './json-text.js';

export const TEXT: AtomTarget = { kind: 'string' };

const NUMBERS = ['byte', 'short', 'integer', 'long', 'float', 'double', 'decimal'];

export function isNumber(target: Target | DataType): target is AtomTarget {
  return NUMBERS.includes(target.kind);
}

export function isTime({ kind }: Target | DataType): boolean {
  return kind === 'date' || kind.startsWith('timestamp');
}

function textDecoder(
  type: DataType,
  builder: Builder,
  set: (slot: number, text: string) => void,
): ColumnDecoder {
  return {
    type,
    builder,
    decode(slot, text) {
      builder.states[slot] = NULL;
      if (text !== null) set(slot, text);
    },
  };
}

/** `valueOf` may skip the checks where the server's text is always in range. */
export function atomDecoder(
  type: AtomTarget,
  valueOf: (text: string) => AtomValue = isNumber(type)
    ? // `avg` of whole numbers gives 2.0000000000000000.
      (text) => parseAtom(type, text.replace(/\.0+$/, ''))
    : (text) => parseAtom(type, text),
): ColumnDecoder {
  const builder = atomBuilder(type);
  return textDecoder(type, builder, (slot, text) => builder.set(slot, valueOf(text)));
}

/** How a server spells dates and times. */
export interface TimeSyntax {
  /** Its values that are no point in time, such as `infinity`. Only a string holds those. */
  readonly noTime?: RegExp;
  readonly toIso?: (text: string) => string;
}

export function timeDecoder(
  type: AtomicType,
  wanted: Target | undefined,
  { noTime, toIso = String }: TimeSyntax = {},
): ColumnDecoder {
  const spelling = new Spelling(type, new Locale());
  const time = atomDecoder(type, (text) => {
    if (!noTime?.test(text)) return parseAtom(type, spelling.time(toIso(text)));
    const message = `${JSON.stringify(text)} is no point in time; declare the field string`;
    throw fault('invalid_value', message);
  });
  if (wanted?.kind !== 'string' || wanted.holds) return time;

  // The rest is spelt as binding would cast it.
  const isoOf = (text: string): string => {
    time.builder.reserve(1);
    time.decode(0, text);
    return textReader(type, time.builder.finish(1))(0);
  };
  return atomDecoder(TEXT, (text) => utf8(noTime?.test(text) ? text : isoOf(text)));
}

/** `asBase64` respells bytes that the server has put into JSON in its own way. */
export function jsonDecoder(wanted: Target, asBase64?: (text: string) => string): ColumnDecoder {
  const { builder, read } = cellParser(keepingQuotes(wanted), new Locale(), asBase64);
  const respell = hasJson(wanted) ? withExponents : String;
  return textDecoder(typeOfTarget(wanted), builder, (slot, text) =>
    read(slot, Buffer.from(respell(text))),
  );
}

/** A file may wrap JSON in a string. Here a string is the value itself, such as "NaN". */
function keepingQuotes(target: Target): Target {
  if (isAtomTarget(target)) return holdsJson(target) ? { ...target, holds: 'json' } : target;
  switch (target.kind) {
    case 'array':
      return { ...target, element: keepingQuotes(target.element) };
    case 'map':
      return { ...target, key: keepingQuotes(target.key), value: keepingQuotes(target.value) };
    case 'struct': {
      const fields = target.fields.map((field) => ({
        ...field,
        target: keepingQuotes(field.target),
      }));
      return { ...target, fields };
    }
  }
}

/** Whether a `@json` value is somewhere in it. */
export function hasJson(target: Target): boolean {
  return holdsJson(target) || partsOf(target).some(hasJson);
}
