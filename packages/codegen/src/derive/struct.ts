import { ts } from 'ts-morph';
import { createEncoder, type Field, type Shape } from '#encoder';
import { formatIssue } from '#errors';
import type { Deriver } from './deriver.js';
import type { DerivedStruct } from './model.js';
import { declarationsOf, orderedProperties } from './properties.js';
import type { Site } from './site.js';
import { syntaxProblems } from './syntax.js';
import { isBrandKey, isCallable, isOptional, isSymbolKeyed, nameOf } from './type-facts.js';
import { unresolvedBase } from './unresolved.js';

/** The shape of an interface, or of any other type whose values are plain objects. */
export function deriveStruct(deriver: Deriver, type: ts.Type, site: Site): Shape {
  const { checker } = deriver;
  const declarations = [...declarationsOf(checker, type)];
  const properties = orderedProperties(checker, type);

  const methods = properties.filter((property) => isCallable(checker.getTypeOfSymbol(property)));
  if (
    type.isClass() ||
    type.getSymbol()?.declarations?.some(ts.isClassLike) ||
    methods.length > 2
  ) {
    const remedy =
      'Use a plain type for the data in it, such as a string or an interface without methods.';
    return deriver.refuse(type, site, 'which is not plain data.', remedy);
  }
  checkDeclarations(deriver, declarations, site);

  const fields: Field[] = [];
  const transient: string[] = [];
  for (const property of properties) {
    if (isSymbolKeyed(property)) {
      if (isBrandKey(checker, property) || isOptional(property)) continue;
      const message = `has the symbol key ${checker.symbolToString(property)}, which cannot name a column.`;
      deriver.report(site, { message, remedy: 'Give it a string key, or make it optional.' });
      continue;
    }
    const field = deriveField(
      deriver,
      property,
      site.inside(property.name, property.declarations?.[0]),
    );
    if (field) fields.push(field);
    else transient.push(property.name);
  }
  checkColumnNames(deriver, fields, site);

  const isBranded = properties.some((property) => isSymbolKeyed(property) && !isOptional(property));
  const name = deriver.isFromLib(type) && type.aliasTypeArguments ? undefined : nameOf(type);
  const struct: DerivedStruct = { kind: 'struct', name, fields, transient, isBranded };
  return struct;
}

/** Finds what would make a type look sound while it lacks a field or a tag. */
function checkDeclarations(deriver: Deriver, declarations: readonly ts.Node[], site: Site): void {
  for (const declaration of declarations) {
    if (deriver.program.isSourceFileDefaultLibrary(declaration.getSourceFile())) continue;
    deriver.problems.push(...syntaxProblems(deriver.program, declaration.getSourceFile()));
    deriver.tags.checkWithin(declaration);
    const complaint = unresolvedBase(deriver.checker, declaration);
    if (complaint) deriver.report(site, complaint);
  }
}

/** The field for a property, or `undefined` if it is not stored. */
function deriveField(deriver: Deriver, property: ts.Symbol, site: Site): Field | undefined {
  const { isTransient, ...tags } = deriver.tags.propertyTags(property.declarations ?? []);
  const optional = isOptional(property);
  if (isTransient) {
    const message = 'is @transient but required, so a value read back would lack it.';
    if (!optional) deriver.report(site, { message, remedy: 'Make it optional.' });
    return undefined;
  }

  const problemsBefore = deriver.problems.length;
  const key = property.name;
  const shape = deriver.derive(deriver.checker.getTypeOfSymbol(property), site, optional);
  const column = tags.column ?? (deriver.rules.isSnakeCase ? snakeCase(key) : key);
  const field = { ...tags, key, column, shape, optional };
  if (deriver.problems.length === problemsBefore) checkDefault(deriver, field, site);
  return field;
}

/** `placedAt` is `placed_at`, `userID` is `user_id`, and `HTTPStatus` is `http_status`. */
function snakeCase(name: string): string {
  return name
    .replace(/(?<=[\p{Ll}\p{N}])(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll})/gu, '_')
    .replace(/[\s-]+_?/g, '_')
    .toLowerCase();
}

function checkDefault(deriver: Deriver, { shape, whenMissing }: Field, site: Site): void {
  if (whenMissing === undefined) return;
  const result = createEncoder('the field', shape).safeParse(whenMissing);
  if (result.success) return;
  deriver.report(site, {
    message: `has a @whenMissing that does not fit it: ${result.error.issues.map(formatIssue).join('; ')}.`,
    remedy: 'Write the value as toJson would.',
  });
}

function checkColumnNames(deriver: Deriver, fields: readonly Field[], site: Site): void {
  const owners = new Map<string, string>();
  for (const { key, column = key } of fields) {
    const owner = owners.get(column);
    if (owner !== undefined) {
      const message = `would store both ${owner} and ${key} in the column ${column}.`;
      deriver.report(site, { message, remedy: 'Give one of them another name with @column.' });
    }
    owners.set(column, key);
  }
}
