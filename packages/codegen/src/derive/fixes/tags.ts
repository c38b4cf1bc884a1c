// Fixes that add, change or remove a tag. A config's tag has no comment, and gets none.
import { ts } from 'ts-morph';
import type { Edit, Fix } from '../../problem.js';
import { tagsOfText, tagsOn, type Tag } from '../comments.js';
import { formatEntry } from '../json/entries.js';
import { isUneditable, trailOf, type Site } from '../site.js';
import { addTag, breakAt, insertAt, lineBefore } from './edits.js';

export function encoderTagOf(site: Site): Tag | undefined {
  const [root] = trailOf(site);
  const owner = ts.isVariableDeclaration(root) ? root.parent.parent : root;
  return tagsOn(owner).find(({ name }) => name === 'encoder');
}

/** Adds a `@json` line beside the `@encoder` that leads to `site`. */
export function addJsonLine(site: Site, entries: string): Fix[] {
  const owner = encoderTagOf(site)?.owner;
  if (!owner || isUneditable(owner)) return [];
  const title = `Add @json ${entries} to ${site.rootName}.`;
  return [{ title, file: owner.getSourceFile(), edits: [addTag(owner, `@json ${entries}`)] }];
}

/** Removes its comment too, and that one's line, if nothing else is left on them. */
export function removeTag(tag: Tag): Fix[] {
  return fixOf(
    tag,
    `Remove ${`@${tag.name} ${tag.text}`.replace(/\s+/g, ' ').trim()}.`,
    (comment) => {
      const { text } = tag.file;
      const end = endOf(tag, comment);
      const rest = text.slice(comment.pos, tag.position) + text.slice(end, comment.end);
      const [start, last] = /^[\s*/]*$/.test(rest)
        ? [comment.pos, comment.end]
        : [tag.position, end];
      const [before, after] = [
        lineBefore(tag.file, start),
        /^[ \t]*(\r?\n)?/.exec(text.slice(last))?.[0] ?? '',
      ];
      return /^[\s*]*$/.test(before) && after.endsWith('\n')
        ? [{ start: start - before.length, end: last + after.length, text: '' }]
        : [{ start, end: last + after.replace(/\r?\n/, '').length, text: '' }];
    },
  );
}

export function rewriteTag(tag: Tag, text: string): Fix[] {
  const written = `@${tag.name} ${text}`;
  return fixOf(tag, `Write ${written}.`, (comment) => [
    { start: tag.position, end: endOf(tag, comment), text: written },
  ]);
}

/** Corrects one name in a `@json` line. */
export function respell(tag: Tag, wrong: string, right: string): Fix[] {
  return fixOf(tag, `Change ${wrong} to ${right}.`, (comment) => {
    const names = tag.file.text
      .slice(tag.position, endOf(tag, comment))
      .matchAll(/"(?:[^"\\]|\\.)*"|[^\s",.]+/g);
    const found = [...names].filter(([name]) => name === formatEntry([wrong]));
    // Elsewhere in the line, the same name may be right.
    if (found.length !== 1) return [];
    const start = tag.position + found[0].index;
    return [{ start, end: start + found[0][0].length, text: formatEntry([right]) }];
  });
}

/** Moves the words after a tag that takes none to before the comment's tags. */
export function describeFirst(tag: Tag): Fix[] {
  return fixOf(tag, `Put the description before @${tag.name}.`, (comment) => {
    const [first] = tagsOfText(tag.file.text.slice(comment.pos, comment.end));
    const start = comment.pos + first.at;
    const isOnOwnLine = /^\s*\*\s*$/.test(lineBefore(tag.file, start));
    const separator = isOnOwnLine ? `${breakAt(tag.file, start)}* ` : ' ';
    const end = endOf(tag, comment);
    const name = tag.position + `@${tag.name}`.length;
    const description = tag.file.text.slice(name, end).replace(/^[\s*]+/, '');
    return [insertAt(start, description + separator), { start: name, end, text: '' }];
  });
}

export function toDocComment(tag: Tag): Fix[] {
  return fixOf(tag, 'Make it a doc comment.', ({ pos, end }) => {
    const body = tag.file.text
      .slice(tag.position, end)
      .replace(/\s*\*+\/$/, '')
      .trimEnd();
    return body.includes('*/') ? [] : [{ start: pos, end, text: `/** ${body} */` }];
  });
}

/** For a comment between two declarations on one line, if the tag would suit the second. */
export function moveToOwnLine(tag: Tag, standsWell: (tag: Tag) => boolean): Fix[] {
  return fixOf(tag, 'Start a line with the comment.', ({ pos, end }) => {
    const next = end + (/^[ \t]*/.exec(tag.file.text.slice(end))?.[0].length ?? 0);
    const startingThere = (node: ts.Node): ts.Node | undefined =>
      node.end <= next || node.pos > next
        ? undefined
        : node.getStart() === next
          ? node
          : ts.forEachChild(node, startingThere);
    const owner = ts.forEachChild(tag.file, startingThere);
    return standsWell({ ...tag, owner }) ? [insertAt(pos, `${breakAt(tag.file, pos)}  `)] : [];
  });
}

function fixOf(tag: Tag, title: string, editsOf: (comment: ts.CommentRange) => Edit[]): Fix[] {
  const edits = tag.comment && !isUneditable(tag.file) ? editsOf(tag.comment) : [];
  return edits.length > 0 ? [{ title, file: tag.file, edits }] : [];
}

/** Where a tag's text ends. */
function endOf({ file, position }: Tag, comment: ts.CommentRange): number {
  const rest = file.text.slice(position, comment.end).replace(/\*+\/$/, '');
  const own = rest.slice(0, tagsOfText(rest).at(1)?.at);
  return position + own.replace(/(\s*\n[ \t]*\*)*\s*$/, '').length;
}
