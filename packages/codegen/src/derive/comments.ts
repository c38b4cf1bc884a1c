import { ts } from 'ts-morph';
import { groupBy } from '#schema';
import { cached } from '../cached.js';

export const TYPE_TAGS = ['encoder', 'columns', 'json', 'flat'] as const;
export const FIELD_TAGS = [
  'as',
  'column',
  'renamedFrom',
  'whenMissing',
  'transient',
  'json',
] as const;

export type TagName = (typeof TYPE_TAGS)[number] | (typeof FIELD_TAGS)[number];

/** One of rowsmith's tags, wherever it stands. */
export interface Tag {
  readonly name: TagName;
  /** Up to the next tag or the end of the comment. */
  readonly text: string;
  readonly file: ts.SourceFile;
  readonly position: number;
  /** Absent for a config's tag. */
  readonly comment?: ts.CommentRange;
  /** The outermost node that the comment documents, if it documents any. */
  readonly owner: ts.Node | undefined;
  /** Whether it is in a `/**` comment, as a tag must be. */
  readonly isDoc: boolean;
  /** It comes from a config's line with a `*`, and so passes over what it cannot apply to. */
  readonly isWildcard?: boolean;
}

export const TAG_NAMES = [...new Set<TagName>([...TYPE_TAGS, ...FIELD_TAGS])];
export function isTagName(name: string): name is TagName {
  return (TAG_NAMES as string[]).includes(name);
}

const ANY_OF_OURS = new RegExp(`@(?:${TAG_NAMES.join('|')})\\b`);
const PLAIN_COMMENT_TAG = new RegExp(`^(?://+|/\\*)\\s*${ANY_OF_OURS.source}`);

/** A code span or a JSON string, which may hold an `@`; or else a tag. */
const SPAN_OR_TAG = /`[^`\n]*`|"(?:[^"\\\n]|\\.)*"|(?<=^|[\s*/])@([A-Za-z][\w-]*)/g;

interface ScannedTags {
  readonly all: Tag[];
  readonly byOwner: Map<ts.Node | undefined, Tag[]>;
}

const scanned = new WeakMap<ts.SourceFile, ScannedTags>();

/**
 * Every tag of ours in a file. They are read from the text, because the compiler forgets those
 * that attach to nothing, and cuts a tag's text short at an `@` inside a string.
 */
export function tagsIn(file: ts.SourceFile): readonly Tag[] {
  return scan(file).all;
}

export function tagsOn(node: ts.Node): readonly Tag[] {
  return scan(node.getSourceFile()).byOwner.get(node) ?? [];
}

export function carriesTag(node: ts.Node, wanted: TagName): boolean {
  return tagsOn(node).some(({ name }) => name === wanted);
}

function scan(file: ts.SourceFile): ScannedTags {
  return cached(scanned, file, () => {
    const all = ANY_OF_OURS.test(file.text) ? findTags(file) : [];
    return { all, byOwner: groupBy(all, ({ owner, isDoc }) => (isDoc ? owner : undefined)) };
  });
}

function findTags(file: ts.SourceFile): Tag[] {
  const tags: Tag[] = [];
  const seen = new Set<number>();
  const read = (comments: ts.CommentRange[] | undefined, owner?: ts.Node): void => {
    for (const comment of comments ?? []) {
      if (!seen.has(comment.pos)) tags.push(...tagsOfComment(file, comment, owner));
      seen.add(comment.pos);
    }
  };

  const visit = (node: ts.Node): void => {
    if (ts.isJSDoc(node) || ts.isJsxText(node)) return;
    if (!ANY_OF_OURS.test(file.text.slice(node.pos, node.end))) return;
    if (node !== file && node.kind !== ts.SyntaxKind.SyntaxList) {
      const owner = ts.isToken(node) ? undefined : node;
      read(ts.getLeadingCommentRanges(file.text, node.pos), owner);
      // A comment on the line of the token before it documents nothing, unless a parameter.
      read(
        ts.getTrailingCommentRanges(file.text, node.pos),
        ts.isParameter(node) ? node : undefined,
      );
    }
    for (const child of node.getChildren(file)) visit(child);
  };
  visit(file);
  return tags.sort((a, b) => a.position - b.position);
}

function tagsOfComment(file: ts.SourceFile, range: ts.CommentRange, owner?: ts.Node): Tag[] {
  const comment = file.text.slice(range.pos, range.end).replace(/\*+\/$/, '');
  const isDoc = comment.startsWith('/**');
  if (!isDoc && !PLAIN_COMMENT_TAG.test(comment)) return [];

  const place = { file, comment: range, owner, isDoc };
  return tagsOfText(comment).flatMap(({ name, text, at }) =>
    isTagName(name) ? { ...place, name, text, position: range.pos + at } : [],
  );
}

/** The tags in a text, whoever's they are. */
export function tagsOfText(whole: string): { name: string; text: string; at: number }[] {
  const starts = [...whole.matchAll(SPAN_OR_TAG)].filter((match) => match[0].startsWith('@'));
  return starts.map((match, index) => {
    const text = whole
      .slice(match.index + match[0].length, starts.at(index + 1)?.index)
      .replace(/^[ \t]*\*(?!\/)/gm, '')
      .trim();
    return { name: match[1], text, at: match.index };
  });
}
