import { ts } from 'ts-morph';
import type { NullableShape, Shape } from '#encoder';
import { ANY_ITEM, ANY_KEY } from '#errors';
import { MAX_DEPTH, TOO_DEEP } from '#schema';
import { locateNode, problemAt, type Complaint, type Problem } from '../problem.js';
import { measure } from './limits.js';
import { isPrimitive, primitiveShape } from './primitives.js';
import { Site } from './site.js';
import { deriveStruct } from './struct.js';
import type { TagReader, TypeTags } from './tags.js';
import { hasFlags, intersectionMembers, isBrandKey, isCallable } from './type-facts.js';
import { isSymbolKeyed, optionArgument, unionMembers } from './type-facts.js';
import { unresolvedIn } from './unresolved.js';

/** Stands in for a type that was refused, so that the walk can go on to find other problems. */
export const REFUSED: Shape = { kind: 'never' };

/** Ends the walk of one root. A generic type can grow for ever, and in every direction. */
class TooDeep extends Error {}

const NOTHING = ts.TypeFlags.Undefined | ts.TypeFlags.Void;

/** Turns types into shapes, under one set of type tags. */
export class Deriver {
  readonly program: ts.Program;
  readonly checker: ts.TypeChecker;
  readonly rules: TypeTags;
  readonly tags: TagReader;
  readonly problems: Problem[];
  readonly #structs = new Map<ts.Type, Shape>();
  /** The object types being derived, outermost first. */
  readonly #open = new Map<ts.Type, Site>();

  constructor(program: ts.Program, rules: TypeTags, tags: TagReader, problems: Problem[]) {
    this.program = program;
    this.checker = program.getTypeChecker();
    this.rules = rules;
    this.tags = tags;
    this.problems = problems;
  }

  deriveRoot(type: ts.Type, name: string, declaration: ts.Node): Shape {
    const site = new Site(name, declaration);
    try {
      const shape = this.derive(type, site);
      const isRow = shape.kind === 'struct' || shape.kind === 'tuple';
      if (measure(shape).depth <= MAX_DEPTH + (isRow ? 1 : 0)) return shape;
    } catch (error) {
      if (!(error instanceof TooDeep)) throw error;
      this.#open.clear();
    }
    return this.report(site, { message: `is ${TOO_DEEP}.`, remedy: 'Flatten it.' });
  }

  /** In an optional field, `undefined` means that it is absent, and is no part of the shape. */
  derive(type: ts.Type, site: Site, isOptionalField = false): Shape {
    const all = unionMembers(type).filter((member) => !hasFlags(member, ts.TypeFlags.Never));
    const members = all.filter((member) => !hasFlags(member, ts.TypeFlags.Null | NOTHING));
    const hasNull = all.some((member) => hasFlags(member, ts.TypeFlags.Null));
    const hasUndefined = !isOptionalField && all.some((member) => hasFlags(member, NOTHING));

    if (all.length === 0 && !isOptionalField) {
      return this.refuse(
        type,
        site,
        'which has no values.',
        'Remove it, or make the field optional.',
      );
    }
    const shape = this.#present(type, members, site);
    if (shape.kind === 'option' && (hasNull || hasUndefined || isOptionalField)) {
      const remedy = 'Keep the Option alone, or drop it and keep the other.';
      const form = isOptionalField ? 'is both optional and an Option' : `is ${this.#text(type)}`;
      return this.report(site, {
        message: `${form}, but a column has only one way to be empty.`,
        remedy,
      });
    }
    if (!hasNull && !hasUndefined) return shape;
    const empty: NullableShape['empty'] = !hasUndefined ? 'null' : hasNull ? 'either' : 'undefined';
    return { kind: 'nullable', of: shape, empty };
  }

  /** Reports a problem whose message goes on from the site's name. */
  report(site: Site, { message, remedy }: Complaint): Shape {
    const complaint = { message: `${site.toString()} ${message}`, remedy };
    this.problems.push(problemAt(locateNode(site.node), complaint, site.path));
    return REFUSED;
  }

  refuse(type: ts.Type, site: Site, reason: string, remedy: string): Shape {
    return this.report(site, { message: `is ${this.#text(type)}, ${reason}`, remedy });
  }

  isFromLib(type: ts.Type): boolean {
    const declarations = type.getSymbol()?.declarations ?? [];
    return declarations.some((node) =>
      this.program.isSourceFileDefaultLibrary(node.getSourceFile()),
    );
  }

  #text(type: ts.Type): string {
    return this.checker.typeToString(
      type,
      undefined,
      ts.TypeFormatFlags.InTypeAlias | ts.TypeFormatFlags.UseSingleQuotesForStringLiteralType,
    );
  }

  /** The shape of `type` where it has a value, which is one of `members`. */
  #present(type: ts.Type, members: readonly ts.Type[], site: Site): Shape {
    if (members.length === 0) return { kind: 'never' };
    const [first] = members;
    if (hasFlags(first, ts.TypeFlags.Any | ts.TypeFlags.Unknown)) return this.#untyped(first, site);

    if (members.every(isPrimitive)) {
      const result = primitiveShape(this.checker, members);
      if (result && 'kind' in result) return result;
      if (result) return this.refuse(type, site, result.message, result.remedy);
    }

    const held = new Set(members.map((member) => optionArgument(this.checker, member)));
    const [argument] = held;
    if (argument && held.size === 1) return this.#option(type, argument, members.length, site);
    if (members.length === 1) return this.#object(first, site);
    return this.refuse(
      type,
      site,
      'which no column can hold.',
      'Give the field one type, or split it into one field for each.',
    );
  }

  #untyped(type: ts.Type, site: Site): Shape {
    const isAny = hasFlags(type, ts.TypeFlags.Any);
    return this.report(
      site,
      (isAny ? unresolvedIn(this.checker, site.declaration) : undefined) ?? {
        message: `is ${isAny ? 'any' : 'unknown'}, so its values cannot be checked or given a column.`,
        remedy: 'Declare its type.',
      },
    );
  }

  #option(type: ts.Type, argument: ts.Type, memberCount: number, site: Site): Shape {
    if (memberCount < 2)
      return this.refuse(
        type,
        site,
        'which is only half of an Option.',
        'Declare it as an Option.',
      );
    const of = this.derive(argument, site);
    if (of.kind !== 'nullable' && of.kind !== 'option') return { kind: 'option', of };
    const remedy = 'Make it an Option of the plain type.';
    return this.report(site, {
      message: `is an Option of ${this.#text(argument)}, but a column has only one way to be empty.`,
      remedy,
    });
  }

  #object(type: ts.Type, site: Site): Shape {
    const known = this.#structs.get(type);
    if (known) return known;
    const outer = this.#open.get(type);
    if (outer) {
      const message = `leads back to ${outer.toString()}, so it would need endlessly many columns.`;
      return this.report(site, { message, remedy: 'Break the cycle: store an id there instead.' });
    }
    if (this.#open.size > MAX_DEPTH + 1) throw new TooDeep();

    this.#open.set(type, site);
    const shape = this.#builtIn(type, site) ?? this.#declared(type, site);
    this.#open.delete(type);
    if (shape.kind === 'struct') this.#structs.set(type, shape);
    return shape;
  }

  /** Arrays, maps and the like, with or without a user's brand on them. */
  #builtIn(branded: ts.Type, site: Site): Shape | undefined {
    const { checker } = this;
    const type = intersectionMembers(branded).find(
      (part) =>
        checker.isTupleType(part) || (this.isFromLib(part) && BUILT_INS.has(part.symbol.name)),
    );
    if (!type) return undefined;
    const extras = intersectionMembers(branded).flatMap((part) =>
      part === type ? [] : part.getProperties(),
    );
    const extra = extras.find((property) => !isBrandKey(checker, property));
    if (extra) {
      return this.refuse(
        branded,
        site,
        `whose ${extra.name} would not be stored.`,
        'Put the two in fields of their own.',
      );
    }

    if (checker.isTupleType(type)) return this.#tuple(type as ts.TupleTypeReference, site);
    const kind = BUILT_INS.get(type.symbol.name);
    if (kind === 'date' || kind === 'binary') return { kind };
    const [first, second] = checker.getTypeArguments(type as ts.TypeReference);
    if (kind === 'map') return this.#map('map', first, second, site);
    return kind && { kind, of: this.derive(first, site.inside(ANY_ITEM)) };
  }

  #tuple(type: ts.TupleTypeReference, site: Site): Shape {
    if (type.target.elementFlags.some((flags) => flags !== ts.ElementFlags.Required)) {
      const remedy =
        'Make it an array, or make every member required: T | null can stand for a missing one.';
      return this.refuse(type, site, 'whose length is not fixed.', remedy);
    }
    const members = this.checker.getTypeArguments(type).slice(0, type.target.fixedLength);
    return {
      kind: 'tuple',
      items: members.map((member, at) => this.derive(member, site.inside(at))),
    };
  }

  #map(kind: 'map' | 'record', keyType: ts.Type, valueType: ts.Type, site: Site): Shape {
    const key = this.derive(keyType, site.inside(ANY_KEY));
    if (key.kind === 'nullable' || key.kind === 'option') {
      this.refuse(
        keyType,
        site.inside(ANY_KEY),
        "but a map's keys cannot be null.",
        'Use a key type that is never empty.',
      );
    }
    return { kind, key, value: this.derive(valueType, site.inside(ANY_ITEM)) };
  }

  /** Records and structs. */
  #declared(type: ts.Type, site: Site): Shape {
    const isObject = intersectionMembers(type).every((part) => hasFlags(part, ts.TypeFlags.Object));
    if (!isObject || isCallable(type)) {
      return this.refuse(
        type,
        site,
        'which no column can hold.',
        'Leave it out: make the field optional and mark it /** @transient */.',
      );
    }
    const indexes = this.checker.getIndexInfosOfType(type);
    const properties = type.getProperties().filter((property) => !isSymbolKeyed(property));
    if (
      indexes.length === 0 ||
      properties.some((p) => isCallable(this.checker.getTypeOfSymbol(p)))
    ) {
      return deriveStruct(this, type, site);
    }

    const [{ keyType, type: valueType }] = indexes;
    if (properties.length > 0) {
      const remedy = 'Move the other keys into a field of their own, of type Record<string, …>.';
      return this.refuse(type, site, 'which has both named fields and an index signature.', remedy);
    }
    const isText = intersectionMembers(keyType).some((part) =>
      hasFlags(part, ts.TypeFlags.StringLike),
    );
    if (indexes.length === 1 && isText) return this.#map('record', keyType, valueType, site);
    return this.refuse(
      type,
      site,
      "but an object's keys are always strings.",
      'Use a Map, or Record<string, …>.',
    );
  }
}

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
