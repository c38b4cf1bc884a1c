// `@flat`: which unions have it, and whether their variants can share columns.
import { ts } from 'ts-morph';
import {
  columnOf,
  dataTypeOf,
  flattened,
  heldShape,
  sharesOf,
  storedShape,
  targetOf,
} from '#encoder';
import type { Shape, Share, UnionShape } from '#encoder';
import { describeValue } from '#errors';
import { formatType } from '#schema';
import type { Complaint, Remedy } from '../problem.js';
import { IN_CONFIG, configLine } from '../project/tag-config.js';
import { tagsIn } from './comments.js';
import type { Deriver } from './deriver.js';
import { nameColumn } from './fixes/fields.js';
import { formatEntry } from './json/entries.js';
import { NAMES, REFUSED, type DerivedStruct } from './model.js';
import { isPrimitive } from './primitives.js';
import { isUneditable, type Site } from './site.js';
import { hasTypeParameters, keyOf, splitEmpties } from './type-facts.js';

/** The unions that are tagged, in any file of a program or in its config. */
export class FlatUnions {
  readonly #checker: ts.TypeChecker;
  /** By their members; a generic one by its alias. */
  readonly #unions = new Set<string | ts.Symbol>();

  constructor(program: ts.Program) {
    this.#checker = program.getTypeChecker();
    for (const file of program.getSourceFiles().filter(({ text }) => text.includes('@flat'))) {
      for (const tag of tagsIn(file)) {
        if (tag.name === 'flat' && tag.isDoc && tag.owner) this.add(tag.owner);
      }
    }
  }

  /** Says whether the declaration is of a union of objects, as it must be. */
  add(declaration: ts.Node): boolean {
    if (!ts.isTypeAliasDeclaration(declaration)) return false;
    const type = this.#checker.getTypeAtLocation(declaration.name);
    const { members } = splitEmpties(type);
    if (members.length < 2 || members.some(isPrimitive)) return false;
    this.#unions.add(
      (hasTypeParameters(declaration) ? type.aliasSymbol : undefined) ?? keyOf(members),
    );
    return true;
  }

  has(type: ts.Type, members: readonly ts.Type[]): boolean {
    return (
      this.#unions.size > 0 &&
      [keyOf(members), ...aliasesOf(type)].some((key) => this.#unions.has(key))
    );
  }
}

export const NOT_A_UNION: Complaint = {
  message: '@flat is not on a discriminated union.',
  remedy: 'Put it on the type alias of a union whose members share a literal tag, or remove it.',
};

export function deriveFlat(deriver: Deriver, union: UnionShape, site: Site): Shape {
  if (union.variants.some(({ shape }) => shape === REFUSED)) return union;
  deriver.deferred.push(() => {
    for (const [column, shares] of sharesOf(union))
      checkColumn(deriver, union, column, shares, site);
    checkRenames(deriver, sharesOf(union), site);
  });
  return flattened(union);
}

/** An earlier name is looked for once for a whole column, and not for each variant. */
function checkRenames(
  deriver: Deriver,
  byColumn: ReadonlyMap<string, readonly Share[]>,
  site: Site,
): void {
  for (const [column, shares] of byColumn) {
    const names = shares.map(({ field }) => field.renamedFrom ?? []);
    const at = names.findIndex((own) =>
      own.some((name) => byColumn.has(name) || names.some((other) => !other.includes(name))),
    );
    if (at < 0) continue;
    deriver.report(site, {
      message: `is @flat, and only some of the variants that share a column would rename it to ${column}.`,
      remedy: `Give each of them the @renamedFrom, or keep the old column with @column ${names[at][0]}.`,
    });
  }
}

function checkColumn(
  deriver: Deriver,
  union: UnionShape,
  column: string,
  all: readonly Share[],
  site: Site,
): void {
  if (column === columnOf(union.tag)) {
    const message = `is @flat, and would store both its tag and ${all[0].field.key} in the column ${column}.`;
    deriver.report(site, {
      message,
      ...renameRemedy(all[0], 'Give the field a column of its own'),
    });
    return;
  }
  const shares = all.filter(({ field }) => heldShape(field).kind !== 'never');
  const forms = shares.map(({ field }) => formOf(heldShape(field)));
  const rival = shares.find((_, at) => forms[at] !== forms[0]);
  if (!rival) return;
  const [first, second] = [shares[0], rival].map(({ field }) =>
    formatType(dataTypeOf(field.shape)),
  );
  const where = ({ variant }: Share): string =>
    `where ${union.tag.key} is ${describeValue(structOf(variant.shape).tag?.value)}`;
  const other = first === second ? `a ${second} that is read in another way` : second;
  deriver.report(site, {
    message: `is @flat, but its column ${column} would be ${first} ${where(shares[0])}, and ${other} ${where(rival)}.`,
    ...renameRemedy(rival, 'Give the two fields one type, or give the second a column of its own'),
  });
}

/** All that decides how a column is written, and how it is found in a source. */
function formOf(shape: Shape): string {
  const spell = (_: string, value: unknown): unknown => (value instanceof Map ? [...value] : value);
  return JSON.stringify([dataTypeOf(shape), targetOf(shape)], spell);
}

function structOf(variant: Shape): DerivedStruct {
  return storedShape(variant) as DerivedStruct;
}

function renameRemedy({ variant, field }: Share, lead: string): Remedy {
  const { type, entry } = structOf(variant.shape);
  const wanted = `${variant.key}_${columnOf(field)}`;
  const tag = `@column ${/^\w+$/.test(wanted) ? wanted : JSON.stringify(wanted)}`;
  // A selector cannot single out a variant that has no name.
  const isNamed = NAMES.has(variant.shape);
  const declarations = type.getProperty(field.key)?.declarations ?? [];
  if (isNamed && declarations.some(isUneditable))
    return {
      remedy: `${lead}: ${IN_CONFIG}:\n${configLine(formatEntry([...entry, field.key]), tag)}`,
    };
  // A tag on an inherited or a generic field would rename it in the other variants too.
  const own = declarations.find(
    ({ parent }) =>
      type.getSymbol()?.declarations?.includes(parent as ts.Declaration) &&
      !hasTypeParameters(parent),
  );
  return { remedy: `${lead}, with /** ${tag} */ above it.`, fixes: () => nameColumn(own, tag) };
}

/** The aliases that a union is written with, as `Result<T> | null` is with `Result`. */
function aliasesOf(type: ts.Type): ts.Symbol[] {
  // The checker flattens unions, and has no public way to the form that it keeps for printing.
  const { origin } = type as { origin?: ts.Type };
  const parts = origin?.isUnion() ? splitEmpties(origin).members : [];
  return [
    ...(type.aliasSymbol ? [type.aliasSymbol] : []),
    ...(parts.length === 1 ? aliasesOf(parts[0]) : []),
  ];
}
