import { collect, fault } from '#encoder';
import { ListBuilder, Locale, NULL, Spelling, atomBuilder, cellParser, parseAtom } from '#formats';
import { textReader, utf8 } from '#formats';
import type { AtomValue, Builder } from '#formats';
import { holdsJson, isAtomTarget, partsOf, typeOfTarget } from '#schema';
import type { AtomTarget, AtomicType, DataType, Target } from '#schema';
import type { ColumnDecoder } from '#sql';
import type { PgType } from './catalog.js';
import {
  INFINITY,
  parseArray,
  parseBytea,
  withExponents,
  withIsoYear,
  type ArrayText,
} from './literals.js';

/** An array's decoder gives that of its items their parsed text. */
interface PgDecoder extends ColumnDecoder {
  decode(slot: number, text: ArrayText): void;
}

const TEXT: AtomTarget = { kind: 'string' };
/** What `createTable` uses for the types that Postgres lacks. */
const SUBSTITUTES: Partial<Record<Target['kind'], string>> = { byte: 'short', void: 'string' };
const NUMBERS = ['byte', 'short', 'integer', 'long', 'float', 'double', 'decimal'];

/** The server's text of these types is always in range, and needs no respelling. */
const EXACT: Partial<Record<Target['kind'], (text: string) => AtomValue>> = {
  boolean: (text) => text === 't',
  short: Number,
  integer: Number,
  long: BigInt,
  binary: parseBytea,
};

/**
 * A column keeps its own type, for binding to judge. `wanted` supplies only what Postgres leaves
 * open: the digits of a plain `numeric`, the form of JSON, and an array's number of dimensions.
 */
export function columnDecoder(type: PgType, asked?: Target): PgDecoder {
  const wanted = asked ?? TEXT;
  switch (type.kind) {
    case 'atom':
      if (isTime(type.type) && asked?.kind === 'string' && !asked.holds)
        return timeAsText(type.type);
      return SUBSTITUTES[wanted.kind] === type.type.kind
        ? atomDecoder(wanted as AtomTarget)
        : atomDecoder(type.type, EXACT[type.type.kind]);
    case 'numeric':
      return atomDecoder(isAtomTarget(wanted) && NUMBERS.includes(wanted.kind) ? wanted : TEXT);
    case 'json': {
      const { builder, read } = cellParser(keepingQuotes(wanted), new Locale(), hexAsBase64);
      const respell = hasJson(wanted) ? withExponents : String;
      return textDecoder(typeOfTarget(wanted), builder, (slot, text) =>
        read(slot, Buffer.from(respell(text))),
      );
    }
    case 'array': {
      const element = wanted.kind === 'array' ? wanted.element : undefined;
      const hasDimensions = element?.kind === 'array' && type.element.kind !== 'json';
      return arrayDecoder(
        columnDecoder(hasDimensions ? type : type.element, element),
        hasDimensions,
      );
    }
    case 'unsupported':
      return { ...atomDecoder(TEXT), type };
  }
}

function isTime({ kind }: AtomTarget): boolean {
  return kind === 'date' || kind.startsWith('timestamp');
}

/** As binding would cast it, but a string can also hold `infinity`. */
function timeAsText(type: AtomicType): PgDecoder {
  const builder = atomBuilder(TEXT);
  const spelling = new Spelling(type, new Locale());
  const isoOf = (text: string): string => {
    const one = atomBuilder(type);
    one.reserve(1);
    one.set(0, parseAtom(type, spelling.time(withIsoYear(text))));
    return textReader(type, one.finish(1))(0);
  };
  return textDecoder(TEXT, builder, (slot, text) =>
    builder.set(slot, utf8(INFINITY.test(text) ? text : isoOf(text))),
  );
}

/** `to_jsonb` spells bytes so, and `insert` in base64, which has no backslash. */
function hexAsBase64(text: string): string {
  return /^\\x(?:[\da-f]{2})*$/.test(text)
    ? Buffer.from(text.slice(2), 'hex').toString('base64')
    : text;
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

function hasJson(target: Target): boolean {
  return holdsJson(target) || partsOf(target).some(hasJson);
}

function textDecoder(
  type: DataType,
  builder: Builder,
  set: (slot: number, text: string) => void,
): PgDecoder {
  return {
    type,
    builder,
    decode(slot, text) {
      builder.states[slot] = NULL;
      if (Array.isArray(text))
        throw fault('wrong_type', 'the array has more dimensions than its type');
      if (text !== null) set(slot, text);
    },
  };
}

function atomDecoder(type: AtomTarget, exact?: (text: string) => AtomValue): PgDecoder {
  const builder = atomBuilder(type);
  const spelling = new Spelling(type, new Locale());
  const plain = (text: string): string => {
    // `avg` of whole numbers gives 2.0000000000000000.
    if (spelling.family !== 'time')
      return spelling.family === 'number' ? text.replace(/\.0+$/, '') : text;
    if (!INFINITY.test(text)) return spelling.time(withIsoYear(text));
    throw fault(
      'invalid_value',
      `${JSON.stringify(text)} is no point in time; declare the field string`,
    );
  };
  const valueOf = exact ?? ((text: string) => parseAtom(type, plain(text)));
  return textDecoder(type, builder, (slot, text) => builder.set(slot, valueOf(text)));
}

function arrayDecoder(items: PgDecoder, hasDimensions: boolean): PgDecoder {
  const builder = new ListBuilder(items.builder);
  return {
    type: { kind: 'array', elementType: items.type, containsNull: true },
    builder,
    decode(slot, text) {
      builder.states[slot] = NULL;
      if (text === null) return;
      const list = typeof text === 'string' ? parseArray(text) : text;
      if (hasDimensions && !list.every(Array.isArray)) {
        throw fault('wrong_type', 'the array has fewer dimensions than its type');
      }
      const start = builder.size;
      collect(list.length, (at) => items.decode(builder.add(), list[at]));
      builder.close(slot, start);
    },
  };
}
