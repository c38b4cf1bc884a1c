import { ts } from 'ts-morph';
import type { Shape } from '#encoder';
import { ANY_ITEM, ANY_KEY } from '#errors';
import type { Deriver } from './deriver.js';
import { sourcesOf } from './properties.js';
import { itemSite, type Site } from './site.js';
import {
  hasFlags,
  intersectionMembers,
  isBrandKey,
  isFromLib,
  isSymbolKeyed,
} from './type-facts.js';

const BUILT_INS = new Map<string, 'date' | 'binary' | 'array' | 'set' | 'map'>([
  ['Date', 'date'],
  ['Uint8Array', 'binary'],
  ['Array', 'array'],
  ['ReadonlyArray', 'array'],
  ['Set', 'set'],
  ['ReadonlySet', 'set'],
  ['Map', 'map'],
  ['ReadonlyMap', 'map'],
]);

export function isBuiltIn(program: ts.Program, type: ts.Type): boolean {
  if (program.getTypeChecker().isTupleType(type)) return true;
  return isFromLib(program, type) && BUILT_INS.has(type.symbol.name);
}

/** The array, map or the like that a type is: as it stands, with a brand, or as an interface's base. */
export function builtInOf(deriver: Deriver, type: ts.Type): ts.Type | undefined {
  const { checker, context } = deriver;
  const found = intersectionMembers(type).find((part) => isBuiltIn(context.program, part));
  if (found) return found;
  const declarations = type.getSymbol()?.declarations;
  const isBare = (node: ts.Node): boolean =>
    ts.isInterfaceDeclaration(node) && node.members.length === 0 && !node.typeParameters;
  const bases = declarations?.every(isBare) ? sourcesOf(checker, type) : [];
  return bases.length === 1 ? builtInOf(deriver, bases[0]) : undefined;
}

export function deriveBuiltIn(
  deriver: Deriver,
  branded: ts.Type,
  type: ts.Type,
  site: Site,
  inside: Site,
): Shape {
  const { checker } = deriver;
  const extra = branded
    .getProperties()
    .find(
      (property) =>
        !type.getProperty(property.name) &&
        !isBrandKey(checker, property) &&
        !isSymbolKeyed(property),
    );
  if (extra) {
    const reason = `whose ${extra.name} would not be stored.`;
    return deriver.refuse(branded, site, reason, 'Put the two in fields of their own.');
  }

  if (checker.isTupleType(type))
    return deriveTuple(deriver, type as ts.TupleTypeReference, site, inside);
  const kind = BUILT_INS.get(type.symbol.name) ?? 'array';
  if (kind === 'date' || kind === 'binary') return { kind };
  const [first, second] = checker.getTypeArguments(type as ts.TypeReference);
  // The items of `A[] & B[]` are both.
  const item = kind === 'array' ? (branded.getNumberIndexType() ?? first) : first;
  if (kind !== 'map') return { kind, of: deriver.derive(item, itemSite(inside, ANY_ITEM)) };

  const keySite = itemSite(inside, ANY_KEY);
  const key = deriver.derive(first, keySite);
  if (key.kind === 'nullable' || key.kind === 'option') {
    const remedy = 'Use a key type that is never empty.';
    deriver.refuse(first, keySite, "but a map's keys cannot be null.", remedy);
  }
  return { kind, key, value: deriver.derive(second, itemSite(inside, ANY_ITEM)) };
}

function deriveTuple(
  deriver: Deriver,
  type: ts.TupleTypeReference,
  site: Site,
  inside: Site,
): Shape {
  const { elementFlags, fixedLength, minLength } = type.target;
  const isFixed = minLength === elementFlags.length;
  const hasOpenMiddle = elementFlags.length > fixedLength + 1;
  if (!isFixed && (deriver.rules ?? hasOpenMiddle)) {
    const own =
      'Make it an array, or make every member required: T | null can stand for a missing one.';
    const remedy = hasOpenMiddle ? own : deriver.orJson(site, own);
    return deriver.refuse(type, site, 'whose length is not fixed.', remedy);
  }

  const members = deriver.checker
    .getTypeArguments(type)
    .slice(0, elementFlags.length)
    .map((member, at) => {
      const isOptional = at >= minLength && at < fixedLength;
      return deriver.derive(member, itemSite(inside, at), { isOptional });
    });
  const rest = members.at(fixedLength);
  const lengths = Array.from({ length: fixedLength - minLength + 1 }, (_, more): Shape => {
    const items = members.slice(0, minLength + more);
    return { kind: 'tuple', items, ...(rest && items.length === fixedLength && { rest }) };
  });
  return lengths.length === 1 ? lengths[0] : { kind: 'anyOf', members: lengths };
}

/** An object type that has an index signature and nothing else. */
export function deriveRecord(deriver: Deriver, type: ts.Type, site: Site, inside: Site): Shape {
  const indexes = deriver.checker.getIndexInfosOfType(type);
  const hasKeys = (flags: ts.TypeFlags): ts.IndexInfo | undefined =>
    indexes.find(({ keyType }) =>
      intersectionMembers(keyType).some((part) => hasFlags(part, flags)),
    );
  const byText = indexes.length === 1 ? hasKeys(ts.TypeFlags.StringLike) : undefined;
  const index = byText ?? hasKeys(ts.TypeFlags.String) ?? hasKeys(ts.TypeFlags.NumberLike);
  if (!index || (deriver.rules && !byText)) {
    const own = 'Use a Map, or Record<string, …>.';
    const remedy = index ? deriver.orJson(site, own) : own;
    return deriver.refuse(type, site, "but an object's keys are always strings.", remedy);
  }

  const key: Shape = hasKeys(ts.TypeFlags.StringLike)
    ? deriver.derive(index.keyType, itemSite(inside, ANY_KEY))
    : { kind: 'template', texts: ['', ''], holes: ['number'] };
  if (key.kind === 'codec') {
    return deriver.refuse(type, site, 'whose keys have a codec.', 'Use a Map.');
  }
  return { kind: 'record', key, value: deriver.derive(index.type, itemSite(inside, ANY_ITEM)) };
}
