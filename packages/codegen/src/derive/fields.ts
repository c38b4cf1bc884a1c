import { ts } from 'ts-morph';
import { createEncoder, type Field, type Literal, type Shape } from '#encoder';
import { formatIssue } from '#errors';
import { carriesTag } from './comments.js';
import type { Deriver } from './deriver.js';
import { makeOptional } from './fixes/fields.js';
import { removeTag } from './fixes/tags.js';
import { insertedColumn } from './kysely.js';
import { REFUSED, reachable, type DerivedStruct, type VariantTag } from './model.js';
import { literalValue } from './primitives.js';
import { declarationsOf } from './properties.js';
import { presenceWarning } from './protobuf.js';
import { fieldSite, formatSite, isTaggable, type Site } from './site.js';
import { AS_TYPES, withStoredAs } from './stored-as.js';
import { syntaxProblems } from './syntax.js';
import { hasFlags, textOf } from './type-facts.js';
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
  const constants = new Map<string, Literal>();
  for (const source of sources.filter(({ key }) => key !== tag?.key)) {
    const { key, optional, declarations } = source;
    const inside = fieldSite(site, source);
    const field = deriveField(deriver, owner, source, inside);
    const constant = optional ? undefined : literalValue(deriver.checker, source.type);
    const warning =
      field && !optional && declarations.length > 0 && presenceWarning(declarations[0]);
    if (warning) deriver.context.tags.warnings.push(warning);
    if (field) fields.push(field);
    else transient.push(key);
    if (!field && constant !== undefined) constants.set(key, constant);
  }
  if (deriver.rules) checkColumnNames(deriver, fields, site);
  return {
    kind: 'struct',
    type: owner,
    entry: site.entry,
    fields,
    transient,
    ...(constants.size > 0 && { constants }),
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
  const tagged = [{ owner, key, declarations: source.declarations }];
  const mayLack = optional || literalValue(deriver.checker, type) !== undefined;
  const { isTransient, isJson } = context.tags.propertyTags(
    tagged,
    (tags) => mayLack || !tags.isTransient,
  );
  if (isTransient) {
    const message = 'is @transient but required, so a value read back would lack it.';
    const remedy = isTaggable(site)
      ? 'Make it optional.'
      : 'Remove the tag, and leave the field out with Omit.';
    if (!mayLack) deriver.report(site, { message, remedy, fixes: () => makeOptional(site) });
    return undefined;
  }
  if (hasFlags(type, ts.TypeFlags.Never) && !optional) {
    deriver.refuse(type, site, 'which has no values.', {
      remedy: 'Remove it, or make the field optional.',
      fixes: () => makeOptional(site),
    });
  }

  const problemsBefore = context.problems.length;
  // Whoever tags a field from afar cannot change an `any` in it.
  const takesAny =
    site.takesAny ?? (isJson && !source.declarations.some((node) => carriesTag(node, 'json')));
  const plain = deriver.derive(type, takesAny ? { ...site, takesAny } : site, {
    isOptional: optional,
    known: insertedColumn(deriver, owner, key, type),
    isJson: isJson || rules?.marks.hasField(owner, key) === true,
  });
  const isSound = context.problems.length === problemsBefore;

  const { as } = context.tags.propertyTags(
    tagged,
    (tags) => !tags.as || withStoredAs(plain, tags.as) !== undefined,
  );
  const shape = as ? withStoredAs(plain, as) : plain;
  if (as && !shape && isSound) {
    const message = `@as ${as.tag.text} is for a plain ${as.base}, and ${formatSite(site)} is ${textOf(deriver.checker, type)}${isJson ? ', as JSON' : ''}.`;
    context.tags.report(as.tag, {
      message,
      remedy: `Remove it, or give it ${AS_TYPES}.`,
      fixes: () => removeTag(as.tag),
    });
  }
  if (!shape) return { key, shape: plain, optional };

  const { column, renamedFrom, whenMissing } = context.tags.propertyTags(
    tagged,
    (tags) =>
      tags.whenMissing === undefined ||
      (isSound && isSettled(shape) && !misfitOf(deriver, shape, tags.whenMissing)),
  );
  if (whenMissing !== undefined && isSound)
    deriver.deferred.push(() => checkDefault(deriver, shape, whenMissing, site));
  return {
    key,
    shape,
    optional,
    ...(whenMissing !== undefined && { whenMissing }),
    ...(rules && { column: column ?? styledName(deriver, key) }),
    ...(renamedFrom && { renamedFrom }),
  };
}

/** In snake case, `placedAt` is `placed_at`, `userID` is `user_id`, and `HTTPStatus` is `http_status`. */
export function styledName(deriver: Deriver, name: string): string {
  if (!deriver.rules?.isSnakeCase) return name;
  return name
    .replace(/(?<=[\p{Ll}\p{N}])(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll})/gu, '_')
    .replace(/[\s-]+_?/g, '_')
    .toLowerCase();
}

/** Whether a shape can be tried out already, since no part of it is still being derived. */
function isSettled(shape: Shape): boolean {
  return !reachable(shape).has(REFUSED);
}

function misfitOf(deriver: Deriver, of: Shape, whenMissing: unknown): string | undefined {
  const shape: Shape = deriver.rules ? of : { kind: 'json', of };
  const result = createEncoder('the field', shape).safeParse(whenMissing);
  return result.success ? undefined : result.error.issues.map(formatIssue).join('; ');
}

function checkDefault(deriver: Deriver, shape: Shape, whenMissing: unknown, site: Site): void {
  const misfit = misfitOf(deriver, shape, whenMissing);
  if (misfit === undefined) return;
  const message = `has a @whenMissing that does not fit it: ${misfit}.`;
  deriver.report(site, { message, remedy: 'Write the value as toJson would.' });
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
