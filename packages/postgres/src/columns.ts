import { collect, fault } from '#encoder';
import {
  ListBuilder,
  Locale,
  NULL,
  Spelling,
  StringBuilder,
  atomBuilder,
  cellParser,
  type Builder,
} from '#formats';
import {
  holdsJson,
  isAtomTarget,
  partsOf,
  typeOfTarget,
  type AtomTarget,
  type DataType,
  type Target,
} from '#schema';
import type { PgType } from './catalog.js';
import { parseArray, parseBytea, withExponents, withIsoYear, type ArrayText } from './literals.js';

/** Fills a column from the server's text. A value that cannot be read is a `Fault`. */
export interface Filler {
  readonly type: DataType;
  readonly builder: Builder;
  fill(slot: number, text: ArrayText): void;
}

const TEXT: AtomTarget = { kind: 'string' };
/** What `createTable` uses for the types that Postgres lacks. */
const STAND_INS: Partial<Record<Target['kind'], string>> = { byte: 'short', void: 'string' };
const NUMBERS = ['byte', 'short', 'integer', 'long', 'float', 'double', 'decimal'];

/**
 * A column keeps its own type, for binding to judge. `wanted` supplies only what Postgres leaves
 * open: the digits of a plain `numeric`, the form of JSON, and an array's number of dimensions.
 */
export function fillerOf(type: PgType, wanted: Target = TEXT): Filler {
  switch (type.kind) {
    case 'atom':
      return atomFiller(
        STAND_INS[wanted.kind] === type.type.kind ? (wanted as AtomTarget) : type.type,
      );
    case 'numeric':
      return atomFiller(isAtomTarget(wanted) && NUMBERS.includes(wanted.kind) ? wanted : TEXT);
    case 'json': {
      const { builder, read } = cellParser(keepingQuotes(wanted), new Locale());
      const respell = hasJson(wanted) ? withExponents : String;
      return textFiller(typeOfTarget(wanted), builder, (slot, text) =>
        read(slot, Buffer.from(respell(text))),
      );
    }
    case 'array': {
      const element = wanted.kind === 'array' ? wanted.element : undefined;
      const hasDimensions = element?.kind === 'array' && type.element.kind !== 'json';
      return arrayFiller(fillerOf(hasDimensions ? type : type.element, element), hasDimensions);
    }
    case 'unsupported':
      return { ...atomFiller(TEXT), type };
  }
}

/** A file may wrap JSON in a string. Here a string is the value itself, such as "NaN". */
function keepingQuotes(target: Target): Target {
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
    default:
      return holdsJson(target) ? { ...target, holds: 'json' } : target;
  }
}

function hasJson(target: Target): boolean {
  return holdsJson(target) || partsOf(target).some(hasJson);
}

function textFiller(
  type: DataType,
  builder: Builder,
  set: (slot: number, text: string) => void,
): Filler {
  return {
    type,
    builder,
    fill(slot, text) {
      builder.states[slot] = NULL;
      if (Array.isArray(text))
        throw fault('wrong_type', 'the array has more dimensions than its type');
      if (text !== null) set(slot, text);
    },
  };
}

function atomFiller(type: AtomTarget): Filler {
  if (type.kind === 'binary') {
    const builder = new StringBuilder();
    return textFiller(type, builder, (slot, text) => {
      const bytes = parseBytea(text);
      builder.append(slot, bytes, 0, bytes.length);
    });
  }

  const builder = atomBuilder(type);
  const spelling = new Spelling(type, new Locale());
  const plain = (text: string): string => {
    if (type.kind === 'boolean') return String(text === 't');
    // `avg` of whole numbers gives 2.0000000000000000.
    if (spelling.family !== 'time')
      return spelling.family === 'number' ? text.replace(/\.0+$/, '') : text;
    if (!text.endsWith('infinity')) return spelling.time(withIsoYear(text));
    throw fault('invalid_value', `${JSON.stringify(text)} is no point in time`);
  };
  return textFiller(type, builder, (slot, text) => builder.set(slot, plain(text)));
}

function arrayFiller(items: Filler, hasDimensions: boolean): Filler {
  const builder = new ListBuilder(items.builder);
  return {
    type: { kind: 'array', elementType: items.type, containsNull: true },
    builder,
    fill(slot, text) {
      builder.states[slot] = NULL;
      if (text === null) return;
      const list = typeof text === 'string' ? parseArray(text) : text;
      if (hasDimensions && !list.every(Array.isArray)) {
        throw fault('wrong_type', 'the array has fewer dimensions than its type');
      }
      const start = builder.size;
      collect(list.length, (at) => items.fill(builder.add(), list[at]));
      builder.close(slot, start);
    },
  };
}
