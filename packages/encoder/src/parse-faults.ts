// Finds every problem of an input to `parse`. A server does this for each bad request, and one throw
// costs as much as zod's whole refusal. So unlike the reference converters, this walks down structs,
// unions and arrays without throwing, and asks a leaf to `screen` a value before it parses it.
import type { Issue, PathSegment } from '#errors';
import { fieldConverter, type Composer } from './compose.js';
import { asFault } from './failure.js';
import { Fault, MOST_ISSUES } from './fault.js';
import { getOwn, isArray, isInheritedKey, isRecord } from './objects.js';
import { mayBeMissing, perShape, type Shape } from './shape.js';

type Visit = (input: unknown, search: Search) => void;

/** Searches the parts of a value, or says that it cannot. */
type Descend = (input: unknown, search: Search) => boolean;

interface Search {
  /** Until it finds a problem, a quick search only screens, and so runs none of the user's code. */
  isQuick: boolean;
  /** It has passed over a part that a screen could not judge. */
  hasSkipped: boolean;
  /** They gain their paths on the way up. */
  readonly issues: { -readonly [K in keyof Issue]: Issue[K] }[];
  cause: unknown;
}

/** Gives nothing if the search finds no problem, which after a quick one proves nothing. */
export type FaultFinder = (input: unknown, isQuick: boolean) => Fault | undefined;

function record(search: Search, { issues, cause }: Fault): void {
  if (!search.hasSkipped) search.isQuick = false;
  search.cause ??= cause;
  for (const { code, path, message } of issues) search.issues.push({ code, path, message });
}

/** Puts the issues from `start` on under `segment`, and says whether the search should end. */
function isFullAfter({ issues }: Search, start: number, segment: PathSegment): boolean {
  for (let at = start; at < issues.length; at++) issues[at].path = [segment, ...issues[at].path];
  return issues.length >= MOST_ISSUES;
}

export function faultFinder(root: Shape, reference: Composer): FaultFinder {
  const visitOf = (shape: Shape, converter = reference(shape), mayBeAbsent = false): Visit => {
    const isOption = shape.kind === 'option' && !shape.codec && shape.unsetTag === undefined;
    const present = shape.kind === 'nullable' || isOption ? shape.of : shape;
    const takesNull = present !== shape;
    const takesUndefined =
      mayBeAbsent || isOption || (shape.kind === 'nullable' && shape.empty !== 'null');
    const descend = isOption ? undefined : descendOf(present);
    const { screen } = reference(present);
    return (input, search) => {
      if (input === undefined ? takesUndefined : input === null && takesNull) return;
      const isObject = typeof input === 'object' && input !== null;
      if (isObject && descend?.(input, search)) return;
      const verdict = isObject && isOption ? undefined : screen?.(input);
      if (verdict === true) return;
      if (verdict) record(search, verdict);
      else if (search.isQuick) search.hasSkipped = true;
      else {
        try {
          converter.parse(input);
        } catch (thrown) {
          record(search, asFault(thrown));
        }
      }
    };
  };

  const descendOf: (shape: Shape) => Descend = perShape((shape): Descend => {
    if (shape.kind === 'array') return itemsOf(visitOf(shape.of));
    if (shape.kind === 'union') {
      const byTag = new Map<unknown, Descend>();
      for (const { shape: variant } of shape.variants)
        if (variant.kind === 'struct') byTag.set(variant.tag?.value, descendOf(variant));
      return (input, search) =>
        isRecord(input) && (byTag.get(input[shape.tag.key])?.(input, search) ?? false);
    }
    if (shape.kind !== 'struct' || shape.constants) return () => false;
    const fields = shape.fields.map((field) => ({
      key: field.key,
      isInherited: isInheritedKey(field.key),
      screen: reference(field.shape).screen,
      visit: visitOf(field.shape, fieldConverter(field, reference), mayBeMissing(field)),
    }));
    return (input, search) => {
      if (!isRecord(input)) return false;
      for (const { key, isInherited, screen, visit } of fields) {
        const member = isInherited ? getOwn(input, key) : input[key];
        const verdict = member === undefined || member === null ? undefined : screen?.(member);
        if (verdict === true) continue;
        const before = search.issues.length;
        if (verdict) record(search, verdict);
        else visit(member, search);
        if (isFullAfter(search, before, key)) break;
      }
      return true;
    };
  });

  const visit = visitOf(root);
  const find: FaultFinder = (input, isQuick) => {
    const search: Search = { isQuick, hasSkipped: false, issues: [], cause: undefined };
    visit(input, search);
    if (search.issues.length === 0) return undefined;
    return search.hasSkipped ? find(input, false) : new Fault(search.issues, search.cause);
  };
  return find;
}

function itemsOf(visit: Visit): Descend {
  return (input, search) => {
    if (!isArray(input)) return false;
    for (let index = 0; index < input.length; index++) {
      const before = search.issues.length;
      visit(input[index], search);
      if (isFullAfter(search, before, index)) break;
    }
    return true;
  };
}
