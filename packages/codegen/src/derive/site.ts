import { ts } from 'ts-morph';
import { formatPath, type Path, type PathSegment } from '#errors';
import type { FieldSource } from './fields.js';

/** Where a type is used: its path from the `@encoder` type, and the source to blame. */
export interface Site {
  readonly rootName: string;
  readonly path: Path;
  /** How an `@json` line would name this place: the nearest named type, then properties. */
  readonly entry: readonly string[];
  /** The declaration that wrote the type. */
  readonly declaration: ts.Node;
  /** The innermost declaration on the way here that the user can edit. */
  readonly editable: ts.Node;
  /** The type of the innermost field, or of the root. */
  readonly fieldType: ts.Type;
  /** The place that holds the innermost field. */
  readonly outer: Site | undefined;
  /** The root has its `@encoder` from the config, so there is no comment to add a line to. */
  readonly isConfigured: boolean;
  /** The place is an optional field. */
  readonly isOptional: boolean;
  /** The place is inside a field that the config stores as JSON. */
  readonly takesAny: true | undefined;
}

export function rootSite(
  rootName: string,
  type: ts.Type,
  declaration: ts.Node,
  isConfigured: boolean,
): Site {
  return {
    rootName,
    path: [],
    entry: [rootName],
    declaration,
    editable: declaration,
    fieldType: type,
    isConfigured,
    outer: undefined,
    isOptional: false,
    takesAny: undefined,
  };
}

export function itemSite(site: Site, segment: PathSegment): Site {
  return { ...site, path: [...site.path, segment], isOptional: false };
}

export function fieldSite(site: Site, { key, type, optional, declarations }: FieldSource): Site {
  const declaration = declarations.at(0) ?? site.declaration;
  // Spelt out, since this runs for every field and a spread is several times slower.
  return {
    rootName: site.rootName,
    path: [...site.path, key],
    entry: [...site.entry, key],
    declaration,
    editable: isForeign(declaration) ? site.editable : declaration,
    fieldType: type,
    isConfigured: site.isConfigured,
    outer: site,
    isOptional: optional,
    takesAny: site.takesAny,
  };
}

/** The declarations from the root's to this place's. */
export function trailOf(site: Site): ts.Node[] {
  return [...(site.outer ? trailOf(site.outer) : []), site.editable];
}

export function namedSite(site: Site, name: string | undefined): Site {
  return name === undefined ? site : { ...site, entry: [name] };
}

/** Whether the place is a field that the user can put a tag on. */
export function isTaggable(site: Site): boolean {
  return (
    site.entry.length > 1 &&
    site.declaration === site.editable &&
    isField(site.declaration) &&
    !isUneditable(site.declaration)
  );
}

/** Object literals count, since `z.infer` makes fields of their properties. */
export function isField(node: ts.Node): boolean {
  return (
    ts.isPropertySignature(node) ||
    ts.isPropertyAssignment(node) ||
    ts.isShorthandPropertyAssignment(node) ||
    ts.isPropertyDeclaration(node) ||
    ts.isAccessor(node) ||
    ts.isMethodDeclaration(node) ||
    ts.isParameterPropertyDeclaration(node, node.parent)
  );
}

/** The node to underline. */
export function nodeOf({ editable }: Site): ts.Node {
  return ts.getNameOfDeclaration(editable as ts.Declaration) ?? editable;
}

export function formatSite({ rootName, path }: Site): string {
  return formatPath([rootName, ...path]);
}

export function isForeign(node: ts.Node): boolean {
  return node.getSourceFile().fileName.includes('/node_modules/');
}

const GENERATED = /@generated|\b(auto-?)?generated (by|from|code|file)\b|\bdo not (edit|modify)\b/i;

/** In a package, or in a file whose opening comments say that a tool writes it. */
export function isUneditable(node: ts.Node): boolean {
  const file = node.getSourceFile();
  return isForeign(node) || GENERATED.test(file.text.slice(0, file.getStart()));
}
