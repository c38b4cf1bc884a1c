import { ts } from 'ts-morph';
import { TYPED_ARRAY_ITEMS, isTypedArrayName, type Shape } from '#encoder';
import { ANY_ITEM, ANY_KEY } from '#errors';
import type { Deriver } from './deriver.js';
import { isBuffer, isTypedArray, sourcesOf } from './properties.js';
import { itemSite, type Site } from './site.js';
import { deriveTuple } from './tuples.js';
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
  const isView = (part: ts.Type): boolean =>
    (isTypedArray(context.program, part) || isBuffer(context.program, part)) &&
    !context.customs.beanFor(part);
  const found = intersectionMembers(type).find(
    (part) => isBuiltIn(context.program, part) || isView(part),
  );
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
  const { name } = type.symbol;
  if (name === 'Buffer') return { kind: 'adapted', type: name, of: { kind: 'binary' } };
  if (isTypedArrayName(name))
    return { kind: 'adapted', type: name, of: { kind: 'array', of: TYPED_ARRAY_ITEMS[name] } };
  const kind = BUILT_INS.get(name) ?? 'array';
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

/** An object type that has an index signature and nothing else. */
export function deriveRecord(deriver: Deriver, type: ts.Type, site: Site, inside: Site): Shape {
  const indexes = deriver.checker.getIndexInfosOfType(type);
  const hasKeys = (flags: ts.TypeFlags): ts.IndexInfo | undefined =>
    indexes.find(({ keyType }) =>
      intersectionMembers(keyType).some((part) => hasFlags(part, flags)),
    );
  const index =
    (indexes.length === 1 ? hasKeys(ts.TypeFlags.StringLike) : undefined) ??
    hasKeys(ts.TypeFlags.String) ??
    hasKeys(ts.TypeFlags.NumberLike);
  // `Record<string | number, V>` has two signatures, and the one for strings covers both.
  const isWhole = indexes.every(
    (other) =>
      other === index || (other === hasKeys(ts.TypeFlags.Number) && other.type === index?.type),
  );
  if (!index || (deriver.rules && !isWhole)) {
    const own = 'Use a Map, or Record<string, …>.';
    const remedy = index ? deriver.orJson(site, own) : 'Use Record<string, …>.';
    return deriver.refuse(type, site, "but an object's keys are always strings.", remedy);
  }

  const isText = hasKeys(ts.TypeFlags.StringLike) !== undefined;
  const declared: Shape =
    isText || deriver.rules
      ? deriver.derive(index.keyType, itemSite(inside, ANY_KEY))
      : { kind: 'template', texts: ['', ''], holes: ['number'] };
  if (declared.kind === 'codec') {
    return deriver.refuse(type, site, 'whose keys have a codec.', 'Use a Map.');
  }
  const key: Shape =
    isText || !deriver.rules ? declared : { kind: 'adapted', type: 'numberKey', of: declared };
  return { kind: 'record', key, value: deriver.derive(index.type, itemSite(inside, ANY_ITEM)) };
}
