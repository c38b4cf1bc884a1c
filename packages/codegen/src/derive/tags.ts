import { ts } from 'ts-morph';
import type { FieldTags, JsonValue } from '#encoder';
import { cached } from '../cached.js';
import { locateOffset, problemAt, type Complaint, type Fix, type Problem } from '../problem.js';
import { IN_CONFIG, configLine } from '../project/tag-config.js';
import {
  FIELD_TAGS,
  TYPE_TAGS,
  carriesTag,
  tagsIn,
  tagsOn,
  type Tag,
  type TagName,
} from './comments.js';
import { describeFirst, moveToOwnLine, removeTag, rewriteTag, toDocComment } from './fixes/tags.js';
import { NOT_A_UNION } from './flat.js';
import { parseEntries } from './json/entries.js';
import type { Selectors } from './selectors.js';
import { isField } from './site.js';
import { AS_TYPES, parseStoredAs, type StoredAs } from './stored-as.js';
import { keyOf } from './type-facts.js';

export interface TypeTags {
  readonly isSnakeCase: boolean;
  readonly json: readonly JsonEntry[];
}

export interface JsonEntry {
  readonly segments: readonly string[];
  readonly tag: Tag;
}

export interface PropertyTags extends FieldTags {
  readonly isTransient: boolean;
  readonly isJson: boolean;
  readonly as?: StoredAs & { readonly tag: Tag };
}

/** A property, and where the tags in its source are. */
export interface TaggedField {
  readonly owner: ts.Type;
  readonly key: string;
  readonly declarations: readonly ts.Node[];
}

/** What each tag may stand on. */
const PLACES: Readonly<Record<TagName, string>> = {
  encoder: 'an exported type, bean or codec',
  columns: 'a type with @encoder',
  json: 'a field or a type with @encoder',
  flat: 'a union',
  as: 'a field',
  column: 'a field',
  renamedFrom: 'a field',
  whenMissing: 'a field',
  transient: 'a field',
};

const UNTAGGED: PropertyTags = { isTransient: false, isJson: false };

/** A name as it is, or as a JSON string. */
const NAME = String.raw`(?:"(?:[^"\\]|\\.)*"|[^\s",]+)`;
const NAME_LIST = new RegExp(String.raw`^${NAME}(?:\s*,\s*${NAME})*$`);

/** Gives tags their meaning, and reports those that have none. */
export class TagReader {
  /** For what built in an earlier release, and so must go on building as it did. */
  readonly warnings: Problem[] = [];
  readonly #problems: Problem[];
  /** For each wildcard's tag, whether it applies to each field that it has met. */
  readonly #verdicts = new Map<Tag, Map<string, boolean>>();
  readonly selectors: Selectors;

  constructor(problems: Problem[], selectors: Selectors) {
    this.#problems = problems;
    this.selectors = selectors;
  }

  typeTags(declarations: readonly ts.Node[]): TypeTags {
    const configured = this.selectors.typeTags(declarations);
    const own = declarations.flatMap(tagsOn);
    // Every `@json` line adds to the others.
    const tags = [
      ...new Set([
        ...this.selectors.winners(own, configured),
        ...configured.filter(({ name }) => name === 'json'),
      ]),
    ];
    this.#isFlagged(tags, 'encoder');
    const columns = this.#only(tags, 'columns');
    if (columns && columns.text !== 'snake_case') {
      this.#badText(columns, 'Write @columns snake_case, which is the only style.', () =>
        rewriteTag(columns, 'snake_case'),
      );
    }
    const json = tags.flatMap((tag) => (tag.name === 'json' ? this.#entries(tag) : []));
    return { isSnakeCase: columns !== undefined, json };
  }

  /** `applies` is asked of the tags that a wildcard gives, one at a time. */
  propertyTags(
    fields: readonly TaggedField[],
    applies: (tags: PropertyTags) => boolean = () => true,
  ): PropertyTags {
    // Most fields have no tag, and each is asked about several times.
    const isTagged = ({ declarations }: TaggedField): boolean =>
      declarations.some((node) => tagsOn(node).length > 0);
    if (!fields.some((field) => isTagged(field) || this.selectors.mayTagField(field.key)))
      return UNTAGGED;
    const configured = fields.flatMap(({ owner, key, declarations }) =>
      this.selectors.fieldTags(owner, key, declarations).filter((tag) => {
        if (!tag.isWildcard) return true;
        const verdicts = cached(this.#verdicts, tag, () => new Map());
        const field = `${keyOf([owner])} ${key}`;
        const fits = applies(this.#meaningOf([tag]));
        verdicts.set(field, fits && verdicts.get(field) !== false);
        return fits;
      }),
    );
    const own = fields.flatMap(({ declarations }) => declarations).flatMap(tagsOn);
    return this.#meaningOf(this.selectors.winners(own, configured));
  }

  /** Of the config's tags that match something, and change nothing. Ask once all types are derived. */
  idleWarnings(): Problem[] {
    const warning = (tag: Tag, problem: string): Problem =>
      problemOf(tag, {
        message: `@${tag.name} has no effect: ${problem}.`,
        remedy: 'Correct the line, or remove it.',
      });
    const passedOver = [...this.#verdicts].filter(
      ([, fields]) => ![...fields.values()].includes(true),
    );
    return [
      ...passedOver.map(([tag]) => warning(tag, 'it applies to none of the fields that match')),
      ...this.selectors.idleTypeTags().map((tag) => warning(tag, 'the type has no @encoder')),
    ];
  }

  #meaningOf(tags: readonly Tag[]): PropertyTags {
    const asTag = this.#only(tags, 'as');
    const as = asTag && parseStoredAs(asTag.text);
    // Comments had these two letters before they were a tag, and such a type must go on building.
    const isProse = asTag?.owner !== undefined && !/^[A-Z][\w<>, ]*$/.test(asTag.text);
    const list = isProse ? this.warnings : this.#problems;
    if (asTag && !as) this.#badText(asTag, `Give it ${AS_TYPES}.`, undefined, list);
    const column = this.#only(tags, 'column');
    const whenMissing = this.#only(tags, 'whenMissing');
    const renamedFrom = tags.flatMap((tag) => (tag.name === 'renamedFrom' ? this.#names(tag) : []));
    const json = whenMissing && this.#json(whenMissing);
    return {
      isTransient: this.#isFlagged(tags, 'transient'),
      isJson: this.#isFlagged(tags, 'json'),
      ...(as && { as: { ...as, tag: asTag } }),
      ...(column && { column: this.#names(column, 1).at(0) ?? column.text }),
      ...(renamedFrom.length > 0 && { renamedFrom: [...new Set(renamedFrom)] }),
      ...(json !== undefined && { whenMissing: json }),
    };
  }

  /** Reports the tags inside a declaration, or on it, that stand where they mean nothing. */
  checkWithin(declaration: ts.Node): void {
    for (const tag of tagsIn(declaration.getSourceFile())) {
      if (tag.position >= declaration.pos && tag.position < declaration.end) this.#checkPlace(tag);
    }
  }

  /** The same for a file's `@encoder` tags and its top level. Other types' fields do not matter. */
  checkFile(file: ts.SourceFile): void {
    const isInStatement = ({ position }: Tag): boolean =>
      file.statements.some((node) => position >= node.getStart() && position < node.end);
    for (const tag of tagsIn(file)) {
      if (tag.name === 'encoder' || !isInStatement(tag)) this.#checkPlace(tag);
    }
  }

  /** Warns of the tags on `origins` that a field has no link to. `selector` names the field. */
  warnOfUnread({ owner, key }: TaggedField, origins: readonly ts.Node[], selector: string): void {
    const configured = this.selectors.fieldTags(owner, key, []);
    for (const { name, text, file, position } of origins.flatMap(tagsOn)) {
      if (configured.some((tag) => tag.name === name)) continue;
      const message = `@${name} has no effect on a type that is mapped from this one, since the mapping drops comments.`;
      const remedy = `To apply it, ${IN_CONFIG}:\n${configLine(selector, `@${name} ${text}`.trim())}`;
      this.warnings.push(problemAt(locateOffset(file, position), { message, remedy }));
    }
  }

  report(tag: Tag, complaint: Complaint): void {
    this.#problems.push(problemOf(tag, complaint));
  }

  #checkPlace(tag: Tag): void {
    const { name, owner } = tag;

    if (!tag.isDoc) {
      const message = `@${name} is in a plain comment, where it has no effect.`;
      const fixes = (): Fix[] => [...(standsWell(tag) ? toDocComment(tag) : []), ...removeTag(tag)];
      return this.report(tag, {
        message,
        remedy: `Write it as /** @${name} */, or remove it.`,
        fixes,
      });
    }
    if (owner && name === 'flat') {
      this.#isFlagged([tag], name);
      if (!this.selectors.flat.add(owner))
        this.report(tag, { ...NOT_A_UNION, fixes: () => removeTag(tag) });
      return;
    }
    if (standsWell(tag)) return;

    const wanted = PLACES[name];
    this.report(
      tag,
      owner
        ? {
            message: `@${name} is not on ${wanted}.`,
            remedy: `Move it to ${wanted}, or remove it.`,
            fixes: () => removeTag(tag),
          }
        : {
            message: `@${name} attaches to nothing.`,
            remedy: `Start a line with its comment, just above ${wanted}: TypeScript drops one that follows other code on its line.`,
            fixes: () => moveToOwnLine(tag, standsWell),
          },
    );
  }

  /** The one tag of this name. Declarations that are merged may repeat it, but not differ. */
  #only(tags: readonly Tag[], name: TagName): Tag | undefined {
    const named = tags.filter((tag) => tag.name === name);
    const rival = named.find(({ text }) => text !== named[0].text);
    if (rival) {
      const message = `@${name} is given twice, as ${named[0].text} and as ${rival.text}.`;
      this.report(rival, {
        message,
        remedy: 'Keep one of them.',
        fixes: () => (named.length === 2 ? named.flatMap(removeTag) : []),
      });
    }
    return named.at(0);
  }

  #isFlagged(tags: readonly Tag[], name: TagName): boolean {
    const named = tags.filter((tag) => tag.name === name);
    for (const tag of named) {
      if (tag.text !== '')
        this.#badText(tag, `@${name} takes none. Put a description before the tags.`, () =>
          describeFirst(tag),
        );
    }
    return named.length > 0;
  }

  #names(tag: Tag, most = Infinity): string[] {
    const texts = NAME_LIST.test(tag.text) ? (tag.text.match(new RegExp(NAME, 'g')) ?? []) : [];
    const names = texts.map((text) => (text.startsWith('"') ? parseJson(text) : text));
    const isQuotedWrongly = texts.some((text) => /^(['`]).*\1$/.test(text));
    if (
      names.length > 0 &&
      names.length <= most &&
      !names.includes(undefined) &&
      !isQuotedWrongly
    ) {
      return names as string[];
    }
    const examples = `@${tag.name} placed_at, or @${tag.name} "Placed At"`;
    this.#badText(tag, `Give a name, as in ${examples}. Put a description before the tags.`);
    return [];
  }

  #entries(tag: Tag): JsonEntry[] {
    const entries = parseEntries(tag.text);
    if (!entries)
      this.#badText(tag, 'List types and fields, as in @json Extension, Reference.identifier.');
    return entries?.map((segments) => ({ segments, tag })) ?? [];
  }

  #json(tag: Tag): JsonValue | undefined {
    const json = parseJson(tag.text);
    if (json === undefined) {
      this.#badText(
        tag,
        'Give one JSON value, such as 0, "none", null or []. Strings take double quotes.',
      );
    }
    return json;
  }

  #badText(tag: Tag, remedy: string, fixes?: () => Fix[], list = this.#problems): void {
    const found = tag.text === '' ? 'no text' : `unexpected text: ${tag.text.replace(/\s+/g, ' ')}`;
    list.push(problemOf(tag, { message: `@${tag.name} has ${found}`, remedy, fixes }));
  }
}

function problemOf({ file, position }: Tag, complaint: Complaint): Problem {
  return problemAt(locateOffset(file, position), complaint);
}

/** Whether a tag is on the kind of declaration that it is for. */
function standsWell({ name, owner }: Tag): boolean {
  if (!owner) return false;
  if (isField(owner)) return (FIELD_TAGS as readonly string[]).includes(name);
  return (
    (TYPE_TAGS as readonly string[]).includes(name) &&
    (isTypeDeclaration(owner) || ts.isVariableStatement(owner)) &&
    (name === 'encoder' || carriesTag(owner, 'encoder'))
  );
}

function parseJson(text: string): JsonValue | undefined {
  try {
    // 1e999 is JSON, but no number.
    return JSON.parse(text, (_, value: unknown) => {
      if (value === Infinity || value === -Infinity) throw new RangeError();
      return value;
    }) as JsonValue;
  } catch {
    return undefined;
  }
}

export type TypeDeclaration =
  ts.InterfaceDeclaration | ts.TypeAliasDeclaration | ts.EnumDeclaration | ts.ClassDeclaration;

export function isTypeDeclaration(node: ts.Node): node is TypeDeclaration {
  return (
    ts.isInterfaceDeclaration(node) ||
    ts.isTypeAliasDeclaration(node) ||
    ts.isEnumDeclaration(node) ||
    ts.isClassDeclaration(node)
  );
}
