import { collect, fault } from '#encoder';
import { ListBuilder, NULL, type AtomValue } from '#formats';
import type { AtomTarget, Target } from '#schema';
import { TEXT, atomDecoder, isNumber, isTime, jsonDecoder, timeDecoder } from '#sql';
import type { ColumnDecoder } from '#sql';
import type { PgType } from './catalog.js';
import { INFINITY, parseArray, parseBytea, withIsoYear, type ArrayText } from './literals.js';

/** What `createTable` uses for the types that Postgres lacks. */
const SUBSTITUTES: Partial<Record<Target['kind'], string>> = { byte: 'short', void: 'string' };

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
export function columnDecoder(type: PgType, asked?: Target): ColumnDecoder {
  const wanted = asked ?? TEXT;
  switch (type.kind) {
    case 'atom':
      if (isTime(type.type))
        return timeDecoder(type.type, asked, { noTime: INFINITY, toIso: withIsoYear });
      return SUBSTITUTES[wanted.kind] === type.type.kind
        ? atomDecoder(wanted as AtomTarget)
        : atomDecoder(type.type, EXACT[type.type.kind]);
    case 'numeric':
      return atomDecoder(isNumber(wanted) ? wanted : TEXT);
    case 'json':
      return jsonDecoder(wanted, hexAsBase64);
    case 'array':
      return arrayDecoder(type, wanted);
    case 'unsupported':
      return { ...atomDecoder(TEXT), type };
  }
}

/** `to_jsonb` spells bytes so, and `insert` in base64, which has no backslash. */
function hexAsBase64(text: string): string {
  return /^\\x(?:[\da-f]{2})*$/.test(text)
    ? Buffer.from(text.slice(2), 'hex').toString('base64')
    : text;
}

/** An outer dimension gives the decoder of the next its parsed text. */
interface ArrayDecoder extends ColumnDecoder {
  decode(slot: number, text: ArrayText): void;
}

function arrayDecoder(type: PgType & { kind: 'array' }, wanted: Target): ArrayDecoder {
  const element = wanted.kind === 'array' ? wanted.element : undefined;
  const hasDimensions = element?.kind === 'array' && type.element.kind !== 'json';
  const items: ArrayDecoder = columnDecoder(hasDimensions ? type : type.element, element);
  // The items of an array of a domain over arrays are quoted, and may be either.
  const takesLists = hasDimensions || type.element.kind === 'array';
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
      collect(list.length, (at) => {
        if (!takesLists && Array.isArray(list[at]))
          throw fault('wrong_type', 'the array has more dimensions than its type');
        items.decode(builder.add(), list[at]);
      });
      builder.close(slot, start);
    },
  };
}
