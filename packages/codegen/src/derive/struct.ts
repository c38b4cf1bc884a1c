import { ts } from 'ts-morph';
import type { Shape } from '#encoder';
import { ANY_ITEM } from '#errors';
import type { Fix } from '../problem.js';
import { IN_CONFIG, configLine } from '../project/tag-config.js';
import { isClassType } from './classes/class.js';
import { codecRemedy } from './codec-remedy.js';
import { deriveRecord } from './containers.js';
import type { Deriver } from './deriver.js';
import { checkDeclarations, deriveFields, type FieldSource } from './fields.js';
import { leaveOut, retype } from './fixes/fields.js';
import { formatEntry } from './json/entries.js';
import type { DerivedStruct, VariantTag } from './model.js';
import { lacksOrder, orderedProperties, unlinkedDeclarations } from './properties.js';
import { isTaggable, itemSite, type Site } from './site.js';
import { hasFlags, intersectionMembers, isBrandKey, isCallable, isOptional } from './type-facts.js';
import { isPublic, isSymbolKeyed, textOf } from './type-facts.js';

const UNKNOWN: Shape = { kind: 'unknown' };

const CONTAINERS: Shape[] = [
  { kind: 'record', key: { kind: 'string' }, value: UNKNOWN },
  { kind: 'array', of: UNKNOWN },
];
const ATOMS: Shape[] = [{ kind: 'string' }, { kind: 'double' }, { kind: 'boolean' }];

/** The shape of an interface, or of any other type whose values are plain objects. */
export function deriveObjectType(
  deriver: Deriver,
  type: ts.Type,
  site: Site,
  inside: Site,
  tag?: VariantTag,
): Shape {
  const { checker } = deriver;
  if (isAnyObject(checker, type)) return deriveAnyObject(deriver, type, site);
  const isObject = intersectionMembers(type).every((part) =>
    hasFlags(part, ts.TypeFlags.Object | ts.TypeFlags.NonPrimitive),
  );
  if (!isObject || isCallable(type)) {
    const remedy = isTaggable(site)
      ? 'Leave it out: make the field optional and mark it /** @transient */.'
      : site.isOptional
        ? `Leave it out: ${IN_CONFIG}:\n${configLine(formatEntry(site.entry), '@transient')}`
        : 'Leave it out with Omit, or declare a codec for the type that holds it.';
    const fixes = (): Fix[] => leaveOut(site);
    return deriver.refuse(type, site, 'which no column can hold.', { remedy, fixes });
  }

  if (intersectionMembers(type).some((part) => isClassType(deriver, part))) {
    const lead = 'Use a subclass that has those members, or declare a codec for it';
    const reason = 'which is more than its class could rebuild.';
    return deriver.refuse(type, site, reason, codecRemedy(deriver, type, lead));
  }

  const properties = orderedProperties(checker, type);
  if (properties.some(isBehaviour)) return refuseBehaviour(deriver, type, site);
  const named = properties.filter((property) => !isSymbolKeyed(property));
  const indexes = checker.getIndexInfosOfType(type);
  if (indexes.length > 0 && named.length === 0) return deriveRecord(deriver, type, site, inside);
  if (indexes.length > 0 && deriver.rules) {
    const own =
      'Move the other keys into a field of type Record<string, …>, or mark it /** @json */.';
    const reason = 'which has both named fields and an index signature.';
    return deriver.refuse(type, site, reason, deriver.orJson(site, own));
  }

  checkDeclarations(deriver, type, site);
  const required = properties.filter(
    (property) => isSymbolKeyed(property) && !isOptional(property),
  );
  for (const property of required.filter((symbol) => !isBrandKey(checker, symbol))) {
    const message = `has the symbol key ${checker.symbolToString(property)}, which cannot name a column.`;
    deriver.report(site, { message, remedy: 'Give it a string key, or make it optional.' });
  }

  for (const { name: key } of named.filter(({ declarations = [] }) => declarations.length === 0)) {
    const origins = unlinkedDeclarations(checker, type, key);
    const field = { owner: type, key, declarations: [] };
    deriver.context.tags.warnOfUnread(field, origins, formatEntry([...inside.entry, key]));
  }

  const sources = named.map((property): FieldSource => ({
    key: property.name,
    type: checker.getTypeOfSymbol(property),
    optional: isOptional(property),
    declarations: property.declarations ?? [],
  }));
  const other = indexes.find(({ keyType }) => hasFlags(keyType, ts.TypeFlags.String));
  const fields = deriveFields(deriver, type, sources, inside, tag);
  const struct: DerivedStruct = Object.assign(fields, {
    isBranded: required.length > 0 || fields.constants !== undefined,
    isSorted: lacksOrder(named),
    rest: other && deriver.derive(other.type, itemSite(inside, ANY_ITEM)),
  });
  return struct;
}

/** `object` and `{}`, which say nothing of what a value holds. An empty interface is a choice. */
function isAnyObject(checker: ts.TypeChecker, type: ts.Type): boolean {
  if (hasFlags(type, ts.TypeFlags.NonPrimitive)) return true;
  const isEmpty = hasFlags(type, ts.TypeFlags.Object) && type.getProperties().length === 0;
  return isEmpty && !type.aliasSymbol && textOf(checker, type) === '{}';
}

function deriveAnyObject(deriver: Deriver, type: ts.Type, site: Site): Shape {
  if (deriver.rules) {
    const remedy = deriver.orJson(site, 'Declare its fields, or mark it /** @json */.');
    return deriver.refuse(type, site, 'whose content is not known.', remedy);
  }
  const atoms = hasFlags(type, ts.TypeFlags.NonPrimitive) ? [] : ATOMS;
  return { kind: 'anyOf', members: [...atoms, ...CONTAINERS] };
}

function isBehaviour(property: ts.Symbol): boolean {
  const isMethod = (property.flags & ts.SymbolFlags.Method) !== 0;
  return (isMethod && !isOptional(property)) || !isPublic(property);
}

function refuseBehaviour(deriver: Deriver, type: ts.Type, site: Site): Shape {
  const text = textOf(deriver.checker, type);
  const remedy = /^((Shared)?ArrayBuffer|DataView)\b/.test(text)
    ? {
        remedy: 'Declare it as Uint8Array, and keep its bytes in one.',
        fixes: () => retype(deriver.checker, site, type, 'Uint8Array'),
      }
    : codecRemedy(deriver, type, 'Use a plain type for its data, or declare a codec for it');
  return deriver.refuse(type, site, 'which is not plain data.', remedy);
}
