import { ts } from 'ts-morph';
import type { NullableShape, Shape } from '#encoder';
import {
  locateNode,
  problemAt,
  type Complaint,
  type Diagnostic,
  type Fix,
  type Remedy,
} from '../problem.js';
import type { Specifiers } from '../project/specifiers.js';
import { IN_CONFIG, configLine } from '../project/tag-config.js';
import { deriveClass, isClassType } from './classes/class.js';
import { viewedType } from './classes/views.js';
import { builtInOf, deriveBuiltIn } from './containers.js';
import { deriveCodec, type Customs } from './customs.js';
import { holdPlainType, keepOptionAlone, storeAsJson, unknownAsJson } from './fixes/fields.js';
import { AMBIGUOUS, deriveAnyOf } from './json/any-of.js';
import { formatEntry } from './json/entries.js';
import type { JsonMarks } from './json/marks.js';
import { NAMES, REFUSED, UNPROVABLE, type VariantTag } from './model.js';
import { heldBy, libraryOption, withOptionAdvice } from './options.js';
import { isPrimitive, primitiveShape } from './primitives.js';
import { unmapped } from './properties.js';
import {
  formatSite,
  isTaggable,
  isUneditable,
  namedSite,
  nodeOf,
  trailOf,
  type Site,
} from './site.js';
import { deriveObjectType } from './struct.js';
import { TagReader } from './tags.js';
import { hasFlags, identifierOf, keyOf, splitEmpties, textOf } from './type-facts.js';
import { deriveUnion } from './union.js';
import { unresolvedIn } from './unresolved.js';

/** What the derivers of one source file share. */
export interface Context {
  readonly program: ts.Program;
  readonly tags: TagReader;
  readonly customs: Customs;
  readonly specifiers: Specifiers;
  readonly problems: Diagnostic[];
}

/** A context whose problems and warnings are its own, to try something out in. */
export function trialContext(context: Context): Context {
  const problems: Diagnostic[] = [];
  return { ...context, problems, tags: new TagReader(problems, context.tags.selectors) };
}

/** How one `@encoder` type lays out its columns. */
export interface ColumnRules {
  readonly isSnakeCase: boolean;
  readonly marks: JsonMarks;
  /** Derives what is stored as JSON. */
  readonly json: Deriver;
  /** The named structs that earlier roots built under the same rules, by their sightings' keys. */
  readonly built: ReadonlyMap<string, Shape>;
}

/** A type that a deriver has met, without its `null` and `undefined`. */
export interface Sighting {
  readonly name: string | undefined;
  readonly members: readonly ts.Type[];
  shape: Shape;
}

/** Ends a walk. A generic type can make new types for ever, and in every direction. */
export class Endless extends Error {
  readonly sightings: readonly Sighting[];

  constructor({ sightings }: Deriver) {
    super();
    this.sightings = [...sightings.values()];
  }
}

interface Derived {
  readonly isOptional?: boolean;
  readonly isJson?: boolean;
  /** The shape of its values, where their place settles that. */
  readonly known?: Shape | undefined;
}

const MOST_OPEN = 500;
const MOST_STEPS = { columns: 50_000, json: 500_000 };

/** Turns types into shapes. A type that leads back to itself gets a `lazy` shape there. */
export class Deriver {
  readonly context: Context;
  readonly checker: ts.TypeChecker;
  /** Absent in the deriver of what is stored as JSON. */
  readonly rules: ColumnRules | undefined;
  readonly sightings = new Map<string, Sighting>();
  /** Checks that have to wait until every `lazy` shape can be resolved. */
  readonly deferred: (() => void)[] = [];
  readonly #open = new Set<Sighting>();
  readonly #faulty = new Set<Sighting>();
  #depth = 0;
  #steps = 0;

  constructor(context: Context, rules?: ColumnRules) {
    this.context = context;
    this.checker = context.program.getTypeChecker();
    this.rules = rules;
  }

  /** In an optional field, `undefined` means that it is absent, and is no part of the shape. */
  derive(
    type: ts.Type,
    site: Site,
    { isOptional = false, isJson = false, known }: Derived = {},
  ): Shape {
    if (++this.#steps > MOST_STEPS[this.rules ? 'columns' : 'json']) throw new Endless(this);
    const { members, hasNull, ...empties } = splitEmpties(type);
    const hasUndefined = empties.hasUndefined && !isOptional;

    const option = heldBy(this, members);
    if (option) {
      const { held: argument, custom } = option;
      if (!option.isWhole) {
        return this.refuse(
          type,
          site,
          'which is only half of an Option.',
          'Declare it as an Option.',
        );
      }
      const of = this.derive(argument, site, { isJson });
      if (of.kind === 'nullable' || of.kind === 'option') {
        const form = `is an Option of ${textOf(this.checker, argument)}`;
        return this.#emptyTwice(site, form, {
          remedy: 'Make it an Option of the plain type.',
          fixes: () => holdPlainType(this.checker, site, argument),
        });
      }
      if (!hasNull && !hasUndefined && !isOptional)
        return custom
          ? libraryOption(this, members, { held: argument, custom }, of)
          : { kind: 'option', of };
      const form = isOptional
        ? 'is both optional and an Option'
        : `is ${textOf(this.checker, type)}`;
      return this.#emptyTwice(site, form, {
        remedy: 'Keep the Option alone, or drop it and keep the other.',
        fixes: () => keepOptionAlone(this.checker, site, type),
      });
    }

    const shape: Shape =
      this.rules && members.length > 0 && (isJson || this.rules.marks.hasType(members))
        ? { kind: 'json', of: this.rules.json.present(type, members, site) }
        : this.rules
          ? (known ??
            withOptionAdvice(this, type, members, site, () => this.present(type, members, site)))
          : this.present(type, members, site);
    if (shape.kind === 'option' && (hasNull || hasUndefined || isOptional)) {
      const form = `has a member without a ${shape.unsetTag ?? 'tag'}, and can also be ${hasNull ? 'null' : 'undefined'}`;
      return this.#emptyTwice(
        site,
        form,
        this.orJson(site, 'Drop one of the two, or mark it /** @json */.'),
      );
    }
    if (!hasNull && !hasUndefined) return shape;
    const empty: NullableShape['empty'] = !hasUndefined ? 'null' : hasNull ? 'either' : 'undefined';
    return { kind: 'nullable', of: shape, empty };
  }

  /** The shape of `type` where it has a value, which is one of `members`. */
  present(type: ts.Type, members: readonly ts.Type[], site: Site): Shape {
    if (members.length === 0) return { kind: 'never' };
    if (hasFlags(members[0], ts.TypeFlags.Any | ts.TypeFlags.Unknown)) {
      return this.#untyped(members[0], site);
    }
    const codec = this.context.customs.codecFor(members, type);
    const leaf = codec ? undefined : this.#leaf(type, members, site);
    if (leaf) return leaf;

    if (++this.#depth > MOST_OPEN) throw new Endless(this);
    const identifier = identifierOf(this.context.program, type, members);
    const name = identifier?.text;
    const make = (): Shape => {
      if (codec) return deriveCodec(this, codec, site);
      if (members.length === 1) return this.object(members[0], site, name);
      return (this.rules ? deriveUnion : deriveAnyOf)(this, type, members, site, name);
    };
    // A problem in a plain `T[]` belongs to each field that has one.
    const isPlainContainer =
      name === undefined && members.length === 1 && builtInOf(this, members[0]) !== undefined;
    try {
      const shape = isPlainContainer ? make() : this.#once(members, identifier, make, codec?.type);
      this.#depth--;
      return shape;
    } catch (error) {
      // The stack can run out before MOST_OPEN: its size, and what the caller has used, vary.
      const isOverflow = error instanceof RangeError && error.message.includes('call stack');
      throw isOverflow ? new Endless(this) : error;
    }
  }

  /** A refusal of the type as a whole is reported at `site`, and one of a part under `name`. */
  object(type: ts.Type, site: Site, name: string | undefined, tag?: VariantTag): Shape {
    const inside = namedSite(site, name);
    const builtIn = builtInOf(this, type);
    if (builtIn) return deriveBuiltIn(this, type, builtIn, site, inside);
    if (isClassType(this, type)) return deriveClass(this, type, site, tag);
    return deriveObjectType(this, type, site, inside, tag);
  }

  /** Reports a problem whose message goes on from the site's name. */
  report(site: Site, { message, ...remedy }: Complaint): Shape {
    const complaint = { message: `${formatSite(site)} ${message}`, ...remedy };
    const problem = problemAt(locateNode(nodeOf(site)), complaint, site.path);
    this.context.problems.push({ ...problem, via: trailOf(site) });
    return REFUSED;
  }

  refuse(type: ts.Type, site: Site, reason: string, remedy: string | Remedy): Shape {
    const text = textOf(this.checker, type);
    const subject = text === formatSite(site) ? 'a type' : `${text},`;
    const message = `is ${subject} ${reason}`.replace(
      /^is a type which (?=cannot|extends|has|is)/,
      '',
    );
    return this.report(site, { message, ...(typeof remedy === 'string' ? { remedy } : remedy) });
  }

  /** Whether a union itself would be accepted if it were stored as JSON. */
  fitsJson(type: ts.Type, members: readonly ts.Type[], site: Site): boolean {
    const trial = new Deriver({ ...this.context, problems: [] });
    trial.present(type, members, site);
    for (const check of trial.deferred) check();
    return !trial.context.problems.some(
      ({ path, message }) => path === site.path && message.endsWith(AMBIGUOUS),
    );
  }

  /** The remedy for what JSON can hold. `own` is the one for a field that the user can edit. */
  orJson(site: Site, own: string): Remedy {
    const fixes = (): Fix[] => (this.rules && this.#fieldFitsJson(site) ? storeAsJson(site) : []);
    if (isTaggable(site)) return { remedy: own, fixes };
    const entry = formatEntry(site.entry);
    const inConfig = `${IN_CONFIG}:\n${configLine(entry, '@json')}`;
    if (site.isConfigured) return { remedy: `Store it as JSON: ${inConfig}` };
    const remedy = `Store it as JSON. Beside the @encoder of ${site.rootName}, write:\n@json ${entry}\nOr ${inConfig}`;
    return { remedy, fixes };
  }

  /** Whether the whole field around a place would have no problem left if it were stored as JSON. */
  #fieldFitsJson(site: Site): boolean {
    const trial = new Deriver(trialContext(this.context));
    const isOptional = (site.declaration as ts.PropertySignature).questionToken !== undefined;
    try {
      trial.derive(site.fieldType, site, { isOptional });
    } catch (error) {
      if (error instanceof Endless) return false;
      throw error;
    }
    for (const check of trial.deferred) check();
    return trial.context.problems.length === 0;
  }

  #once(
    members: readonly ts.Type[],
    identifier: ts.Identifier | undefined,
    make: () => Shape,
    identity?: ts.Type,
  ): Shape {
    const name = identifier?.text;
    const key = keyOf(identity ? [identity] : members);
    const known = this.sightings.get(key);
    if (known && this.#open.has(known)) return { kind: 'lazy', resolve: () => known.shape };
    if (known && !this.#faulty.has(known)) return known.shape;
    const built = this.rules?.built.get(key);
    if (built && NAMES.get(built) === identifier) return built;

    const sighting: Sighting = { name, members, shape: REFUSED };
    this.sightings.set(key, sighting);
    this.#open.add(sighting);
    const problemsBefore = this.context.problems.length;
    sighting.shape = make();
    // Its remedy is on the field that uses it, and so is told again for the next such field.
    const isOnField = name === undefined && sighting.shape.kind === 'record';
    if (
      sighting.shape === REFUSED ||
      (isOnField && this.context.problems.length > problemsBefore)
    ) {
      this.#faulty.add(sighting);
    }
    this.#open.delete(sighting);
    if (identifier && sighting.shape !== REFUSED) NAMES.set(sighting.shape, identifier);
    return sighting.shape;
  }

  #leaf(type: ts.Type, members: readonly ts.Type[], site: Site): Shape | undefined {
    const originals = members.map(
      (member) => viewedType(this, member) ?? unmapped(this.context.program, member),
    );
    if (originals.some((original, at) => original !== members[at])) {
      const shape = { ...this.present(type, originals, site) };
      UNPROVABLE.add(shape);
      return shape;
    }
    if (!members.every(isPrimitive)) return undefined;
    const result = primitiveShape(this.checker, members);
    if (!result || 'kind' in result) return result;
    return this.refuse(type, site, result.message, result.remedy);
  }

  #untyped(type: ts.Type, site: Site): Shape {
    const isAny = hasFlags(type, ts.TypeFlags.Any);
    const unresolved = isAny ? unresolvedIn(this.checker, site.declaration) : undefined;
    if (unresolved) return this.report(site, unresolved);
    // In someone else's type, nothing could be done about an `any`.
    const fitsJson = !isAny || site.takesAny === true || isUneditable(site.declaration);
    if (fitsJson && !this.rules) return { kind: 'unknown' };
    return this.report(site, {
      message: `is ${isAny ? 'any' : 'unknown'}, so its values cannot be checked or given a column.`,
      ...(fitsJson
        ? this.orJson(site, 'Declare its type, or mark it /** @json */.')
        : site.isConfigured && this.rules
          ? {
              remedy: `Declare its type, or store it as JSON: ${IN_CONFIG}:\n${configLine(formatEntry(site.entry), '@json')}`,
            }
          : {
              remedy:
                'Declare its type. For any JSON, declare it unknown and mark it /** @json */.',
              fixes: () => unknownAsJson(site),
            }),
    });
  }

  #emptyTwice(site: Site, form: string, remedy: Remedy): Shape {
    const message = `${form}, but a column has only one way to be empty.`;
    return this.report(site, { message, ...remedy });
  }
}
