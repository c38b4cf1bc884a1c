// Fixes that change a field's declaration.
import { ts } from 'ts-morph';
import type { Edit, Fix } from '../../problem.js';
import { carriesTag } from '../comments.js';
import { formatEntry } from '../json/entries.js';
import { isField, isTaggable, isUneditable, type Site } from '../site.js';
import { splitEmpties } from '../type-facts.js';
import { addTag, insertAt, replace } from './edits.js';
import { addJsonLine } from './tags.js';

/** Tags the field, or if that cannot be edited, the `@encoder` type. */
export function storeAsJson(site: Site): Fix[] {
  if (carriesTag(site.declaration, 'as')) return [];
  if (!isTaggable(site)) return addJsonLine(site, formatEntry(site.entry));
  return fixOf(site, 'Mark it /** @json */.', [addTag(site.declaration, '@json')]);
}

/** For a field that is written as `any`, `any[]` or the like, with no other type in it to go wrong. */
export function unknownAsJson(site: Site): Fix[] {
  const anys: ts.Node[] = [];
  const isPlain = (node: ts.Node): boolean => {
    if (node.kind === ts.SyntaxKind.AnyKeyword) return anys.push(node) > 0;
    if (ts.isArrayTypeNode(node)) return isPlain(node.elementType);
    if (ts.isTypeOperatorNode(node))
      return node.operator === ts.SyntaxKind.ReadonlyKeyword && isPlain(node.type);
    if (ts.isUnionTypeNode(node)) return node.types.every(isPlain);
    if (ts.isTypeReferenceNode(node))
      return (
        /^(Record|(Readonly)?(Array|Map|Set))$/.test(node.typeName.getText()) &&
        (node.typeArguments ?? []).every(isPlain)
      );
    return /^(string|number|boolean|null|undefined)$/.test(node.getText());
  };
  const written = typeNodeOf(site);
  if (!written || !isPlain(written) || anys.length === 0 || carriesTag(site.declaration, 'as'))
    return [];
  const edits = anys.map((node) => replace(node, 'unknown'));
  return carriesTag(site.declaration, 'json')
    ? fixOf(site, 'Declare it unknown.', edits)
    : fixOf(site, 'Declare it unknown, and mark it /** @json */.', [
        addTag(site.declaration, '@json'),
        ...edits,
      ]);
}

export function makeOptional(site: Site): Fix[] {
  const edits = optionalEdits(site);
  return edits?.length ? fixOf(site, 'Make it optional.', edits) : [];
}

export function leaveOut(site: Site): Fix[] {
  const edits = optionalEdits(site);
  if (!edits) return [];
  const title = `${edits.length > 0 ? 'Make it optional, and mark' : 'Mark'} it /** @transient */.`;
  return fixOf(site, title, [addTag(site.declaration, '@transient'), ...edits]);
}

/** Drops the `?`, `null` and `undefined` beside an Option that is the field's whole type. */
export function keepOptionAlone(checker: ts.TypeChecker, site: Site, type: ts.Type): Fix[] {
  const written = typeNodeOf(site);
  if (!written || type !== site.fieldType) return [];
  const { questionToken } = site.declaration as ts.PropertySignature;
  const members = ts.isUnionTypeNode(written) ? written.types : [written];
  const kept = members.filter((member) => !mayBeEmpty(checker.getTypeFromTypeNode(member)));
  const edits = [
    ...(questionToken ? [replace(questionToken, '')] : []),
    ...(kept.length === 1 && members.length > 1 ? [replace(written, kept[0].getText())] : []),
  ];
  // With no edit, it is a mapped type or a type argument that makes it empty.
  return kept.length === 1 && edits.length > 0 ? fixOf(site, 'Keep the Option alone.', edits) : [];
}

/** Drops the `null` and `undefined` that are written in an Option's type argument. */
export function holdPlainType(checker: ts.TypeChecker, site: Site, held: ts.Type): Fix[] {
  const written = typeNodeOf(site);
  const argument =
    written && ts.isTypeReferenceNode(written) ? written.typeArguments?.at(0) : undefined;
  if (!argument || !ts.isUnionTypeNode(argument) || checker.getTypeFromTypeNode(argument) !== held)
    return [];
  const kept = argument.types.filter((member) => !/^(null|undefined)$/.test(member.getText()));
  if (kept.length === 0 || kept.some((member) => mayBeEmpty(checker.getTypeFromTypeNode(member))))
    return [];
  const text = kept.map((member) => member.getText()).join(' | ');
  return fixOf(site, `Make it an Option of ${text}.`, [replace(argument, text)]);
}

/** Names a field's column, unless a tag does so already. */
export function nameColumn(declaration: ts.Node | undefined, tag: string): Fix[] {
  if (!declaration || !isField(declaration) || isUneditable(declaration)) return [];
  if (carriesTag(declaration, 'column') || tag.includes('*/')) return [];
  const edits = [addTag(declaration, tag)];
  return [{ title: `Mark it /** ${tag} */.`, file: declaration.getSourceFile(), edits }];
}

/** Replaces `type`, wherever the field's declaration names it. */
export function retype(checker: ts.TypeChecker, site: Site, type: ts.Type, text: string): Fix[] {
  const edits: Edit[] = [];
  const visit = (node: ts.Node): void => {
    if (ts.isTypeReferenceNode(node) && checker.getTypeFromTypeNode(node) === type)
      edits.push(replace(node, text));
    else ts.forEachChild(node, visit);
  };
  const written = typeNodeOf(site);
  if (written) visit(written);
  return edits.length > 0 ? fixOf(site, `Declare it as ${text}.`, edits) : [];
}

function fixOf(site: Site, title: string, edits: readonly Edit[]): Fix[] {
  return isTaggable(site) ? [{ title, file: site.declaration.getSourceFile(), edits }] : [];
}

function mayBeEmpty(type: ts.Type): boolean {
  const { hasNull, hasUndefined } = splitEmpties(type);
  return hasNull || hasUndefined;
}

/** An accessor's type is left alone, since its code and its twin would have to change too. */
function typeNodeOf({ declaration: node }: Site): ts.TypeNode | undefined {
  const isPlain =
    ts.isPropertySignature(node) || ts.isPropertyDeclaration(node) || ts.isParameter(node);
  return isPlain ? node.type : undefined;
}

/** Nothing for a class's field that its constructor may need. */
function optionalEdits({ declaration: node }: Site): Edit[] | undefined {
  if (!ts.isPropertySignature(node) && !(ts.isPropertyDeclaration(node) && node.initializer))
    return undefined;
  return node.questionToken ? [] : [insertAt(node.name.end, '?')];
}
