import { ts } from 'ts-morph';
import type { Shape } from '#encoder';
import { closestName } from '#schema';
import type { Fix } from '../../problem.js';
import type { Tag } from '../comments.js';
import { Deriver, trialContext, type Context, type Sighting } from '../deriver.js';
import { respell } from '../fixes/tags.js';
import { reachable, type DerivedStruct } from '../model.js';
import { ancestryOf } from '../properties.js';
import type { Selectors } from '../selectors.js';
import type { Site } from '../site.js';
import type { JsonEntry } from '../tags.js';
import { followed, keyOf, nameOf, splitEmpties } from '../type-facts.js';
import { formatEntry } from './entries.js';

/** The types and fields that an `@json` line names, and the types that the config does. */
export class JsonMarks {
  readonly #types = new Set<string>();
  readonly #fields = new Map<ts.Type, Set<string>>();

  readonly #selectors: Selectors;

  constructor(selectors: Selectors) {
    this.#selectors = selectors;
  }

  /** A union is stored as JSON if one of its variants is. */
  hasType(members: readonly ts.Type[]): boolean {
    if (this.#selectors.isJson(members)) return true;
    if (this.#types.size === 0) return false;
    return this.#types.has(keyOf(members)) || members.some((one) => this.#types.has(keyOf([one])));
  }

  hasField(owner: ts.Type, key: string): boolean {
    return this.#fields.get(owner)?.has(key) ?? false;
  }

  addType(members: readonly ts.Type[]): void {
    this.#types.add(keyOf(members));
  }

  addField(owner: ts.Type, key: string): void {
    this.#fields.set(owner, (this.#fields.get(owner) ?? new Set<string>()).add(key));
  }
}

/**
 * A name need not be in scope, since it may be someone else's: it stands for every type of that
 * name that the root leads to. So the root is first walked as JSON, which stops at nothing.
 */
export function resolveMarks(
  marks: JsonMarks,
  context: Context,
  entries: readonly JsonEntry[],
  root: ts.Type,
  site: Site,
): void {
  if (entries.length === 0) return;
  const { program, tags } = context;
  const sightings = survey(context, root, site);
  const namesOf = (types: readonly ts.Type[]): (string | undefined)[] =>
    types.map((type) => nameOf(program, type, [type]));
  const lineageOf = ({ members }: Sighting): ts.Type[] =>
    members.length === 1 ? [...ancestryOf(program.getTypeChecker(), members[0])] : [];

  for (const { segments, tag } of entries) {
    const { name, declared, keys } = lookUp(program.getTypeChecker(), segments, tag);
    const declaredKey = declared && keyOf(splitEmpties(declared).members);
    const isNamed = (one: Sighting): boolean =>
      one.name === name || keyOf(one.members) === declaredKey;
    // A field that a base type declares is marked in every type that inherits it.
    const inherits = (one: Sighting): boolean =>
      lineageOf(one).some((type) => type === declared) || namesOf(lineageOf(one)).includes(name);
    const found = sightings.filter((one) => isNamed(one) || (keys.length > 0 && inherits(one)));

    const complain = (problem: string, wanted: string, names: string[]): void => {
      const guess = closestName(wanted, names);
      const remedy = guess === undefined ? 'Correct it, or remove it.' : `Did you mean ${guess}?`;
      const fixes = (): Fix[] => (guess === undefined ? [] : respell(tag, wanted, guess));
      if (!tag.isWildcard)
        tags.report(tag, { message: `@json ${formatEntry(segments)}: ${problem}.`, remedy, fixes });
    };
    if (found.length > 0 && keys.length === 0) {
      for (const { members } of found) marks.addType(members);
    } else if (found.length > 0) {
      const stuck = markField(marks, found, keys);
      if (stuck) complain(`there is no field ${stuck.key}`, stuck.key, stuck.others);
    } else if (!declared && !sightings.some(inherits)) {
      const names = sightings.flatMap((one) => one.name ?? []);
      complain(`${site.rootName} uses no type named ${name}`, name, names);
    } else if (declared === root) {
      marks.addType(splitEmpties(root).members);
    }
  }
}

function survey(context: Context, root: ts.Type, site: Site): Sighting[] {
  const deriver = new Deriver(trialContext(context));
  const shape = deriver.derive(root, site);
  const whole = { name: site.rootName, members: splitEmpties(root).members, shape };
  return [whole, ...deriver.sightings.values()];
}

/** Splits an entry into its type, which may lie in a namespace, and its properties. */
function lookUp(
  checker: ts.TypeChecker,
  segments: readonly string[],
  tag: Tag,
): { name: string; declared: ts.Type | undefined; keys: readonly string[] } {
  const { Type, Namespace } = ts.SymbolFlags;
  const follow = (symbol: ts.Symbol | undefined): ts.Symbol | undefined =>
    symbol && followed(checker, symbol);

  let used = 1;
  let symbol = follow(checker.resolveName(segments[0], tag.owner, Type | Namespace, false));
  while (symbol && !(symbol.flags & Type) && used < segments.length) {
    symbol = follow(checker.tryGetMemberInModuleExports(segments[used], symbol));
    if (symbol) used++;
  }
  const isType = symbol?.declarations?.length && symbol.flags & Type;
  const declared = symbol && isType ? checker.getDeclaredTypeOfSymbol(symbol) : undefined;
  return { name: segments[used - 1], declared, keys: segments.slice(used) };
}

/** Follows `keys` through arrays, maps and unions. Says where it got stuck, if it did. */
function markField(
  marks: JsonMarks,
  places: readonly { readonly shape: Shape }[],
  [key, ...rest]: readonly string[],
): { key: string; others: string[] } | undefined {
  const structs = places
    .flatMap(({ shape }) => [...reachable(shape, ({ kind }) => kind !== 'struct')])
    .filter((shape): shape is DerivedStruct => shape.kind === 'struct');
  const fields = structs.flatMap(({ type, fields }) => fields.map((field) => ({ ...field, type })));
  const named = fields.filter((field) => field.key === key);
  if (named.length === 0) return { key, others: fields.map((field) => field.key) };
  if (rest.length > 0) return markField(marks, named, rest);
  for (const { type } of named) marks.addField(type, key);
  return undefined;
}
