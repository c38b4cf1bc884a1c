import { ts } from 'ts-morph';
import { createEncoder, type Field, type Shape } from '#encoder';
import { formatIssue } from '#errors';
import type { Deriver } from './deriver.js';
import type { DerivedStruct, VariantTag } from './model.js';
import { declarationsOf } from './properties.js';
import { fieldSite, type Site } from './site.js';
import { syntaxProblems } from './syntax.js';
import { hasFlags } from './type-facts.js';
import { unresolvedBase } from './unresolved.js';

/** A property of an object type, or what a class's getter gives. */
export interface FieldSource {
  readonly key: string;
  readonly type: ts.Type;
  readonly optional: boolean;
  /** Where its tags are. The first is where a problem is shown. */
  readonly declarations: readonly ts.Node[];
}

export function deriveFields(
  deriver: Deriver,
  owner: ts.Type,
  sources: readonly FieldSource[],
  site: Site,
  tag: VariantTag | undefined,
): DerivedStruct {
  const fields: Field[] = [];
  const transient: string[] = [];
  for (const source of sources.filter(({ key }) => key !== tag?.key)) {
    const field = deriveField(
      deriver,
      owner,
      source,
      fieldSite(site, source.key, source.declarations.at(0)),
    );
    if (field) fields.push(field);
    else transient.push(source.key);
  }
  if (deriver.rules) checkColumnNames(deriver, fields, site);
  return {
    kind: 'struct',
    type: owner,
    entry: site.entry,
    fields,
    transient,
    tag,
    isBranded: false,
  };
}

/** Finds what would make a type look sound while it lacks a field or a tag. */
export function checkDeclarations(deriver: Deriver, type: ts.Type, site: Site): void {
  const { program, problems, tags } = deriver.context;
  for (const declaration of declarationsOf(deriver.checker, type)) {
    if (program.isSourceFileDefaultLibrary(declaration.getSourceFile())) continue;
    problems.push(...syntaxProblems(program, declaration.getSourceFile()));
    tags.checkWithin(declaration);
    const complaint = unresolvedBase(deriver.checker, declaration);
    if (complaint) deriver.report(site, complaint);
  }
}

/** The field for a property, or `undefined` if it is not stored. */
function deriveField(
  deriver: Deriver,
  owner: ts.Type,
  source: FieldSource,
  site: Site,
): Field | undefined {
  const { key, type, optional } = source;
  const { rules, context } = deriver;
  const { isTransient, isJson, column, renamedFrom, whenMissing } = context.tags.propertyTags(
    source.declarations,
  );
  if (isTransient) {
    const message = 'is @transient but required, so a value read back would lack it.';
    if (!optional) deriver.report(site, { message, remedy: 'Make it optional.' });
    return undefined;
  }
  if (hasFlags(type, ts.TypeFlags.Never) && !optional) {
    deriver.refuse(type, site, 'which has no values.', 'Remove it, or make the field optional.');
  }

  const problemsBefore = context.problems.length;
  const shape = deriver.derive(type, site, {
    isOptional: optional,
    isJson: isJson || rules?.marks.hasField(owner, key) === true,
  });
  if (whenMissing !== undefined && context.problems.length === problemsBefore) {
    deriver.deferred.push(() => checkDefault(deriver, shape, whenMissing, site));
  }
  return {
    key,
    shape,
    optional,
    ...(whenMissing !== undefined && { whenMissing }),
    ...(rules && { column: column ?? columnName(deriver, key) }),
    ...(renamedFrom && { renamedFrom }),
  };
}

/** In snake case, `placedAt` is `placed_at`, `userID` is `user_id`, and `HTTPStatus` is `http_status`. */
export function columnName(deriver: Deriver, name: string): string {
  if (!deriver.rules?.isSnakeCase) return name;
  return name
    .replace(/(?<=[\p{Ll}\p{N}])(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll})/gu, '_')
    .replace(/[\s-]+_?/g, '_')
    .toLowerCase();
}

function checkDefault(deriver: Deriver, of: Shape, whenMissing: unknown, site: Site): void {
  const shape: Shape = deriver.rules ? of : { kind: 'json', of };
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
    if (!column.isWellFormed()) {
      const message = `has a lone surrogate in the column name ${JSON.stringify(column)}.`;
      deriver.report(site, { message, remedy: 'Give it another name with @column.' });
    }
    owners.set(column, key);
  }
}
