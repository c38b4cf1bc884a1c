// Reads rowsmith.config.json, whose lines each apply tags to what a selector names.
import { ts } from 'ts-morph';
import { closestName } from '#schema';
import { TAG_NAMES, isTagName, tagsOfText, type Tag } from '../derive/comments.js';
import { parseEntries } from '../derive/json/entries.js';
import {
  locateOffset,
  problemAt,
  type Complaint,
  type SourceLocation,
  type Problem,
} from '../problem.js';
import { compilerPath } from './config.js';
import type { Disk } from './disk.js';

export const TAG_CONFIG = 'rowsmith.config.json';

export interface ConfigLine {
  readonly selector: string;
  readonly location: SourceLocation;
  /** Matches the absolute paths that the part before `#` stands for. */
  readonly file: RegExp | undefined;
  /** A type's name, which namespaces may lead, and then those of properties. */
  readonly names: readonly Name[];
  readonly isWildcard: boolean;
  readonly tags: readonly Tag[];
}

export interface Name {
  readonly text: string;
  readonly pattern: RegExp;
}

export interface TagConfig {
  readonly lines: readonly ConfigLine[];
  readonly problems: readonly Problem[];
}

const EXAMPLE = 'Write it as in { "tags": { "User.id": "@as Int" } }.';

/** A config that is not there has no lines. */
export function readTagConfig(directory: string, disk: Disk): TagConfig {
  const path = compilerPath(directory, TAG_CONFIG);
  const text = disk.readFile(path) ?? '{}';
  const file = ts.parseJsonText(path, text);
  const problems: Problem[] = [];
  const report = (position: number, complaint: Complaint): [] => {
    problems.push(problemAt(locateOffset(file, position), complaint));
    return [];
  };

  const { error } = ts.parseConfigFileTextToJson(path, text);
  if (error) {
    const message = `This is not JSON: ${ts.flattenDiagnosticMessageText(error.messageText, ' ')}`;
    return { lines: report(error.start ?? 0, { message, remedy: EXAMPLE }), problems };
  }

  // From the tree, which unlike the value has positions, and keeps a key that is repeated.
  const membersOf = (node: ts.Expression | undefined): ts.PropertyAssignment[] => {
    if (!node || ts.isObjectLiteralExpression(node))
      return node?.properties.filter(ts.isPropertyAssignment) ?? [];
    return report(node.getStart(file), { message: 'This is not an object.', remedy: EXAMPLE });
  };
  const keyOf = ({ name }: ts.PropertyAssignment): string => (name as ts.StringLiteral).text;
  const lines = membersOf(file.statements.at(0)?.expression).flatMap((setting) => {
    if (keyOf(setting) === '$schema') return [];
    if (keyOf(setting) !== 'tags')
      return report(setting.getStart(file), {
        message: `There is no setting ${keyOf(setting)}.`,
        remedy: EXAMPLE,
      });
    return membersOf(setting.initializer).flatMap((member) => {
      const line = lineOf(keyOf(member), member, file, directory);
      return 'message' in line ? report(member.getStart(file), line) : line;
    });
  });
  return { lines, problems };
}

function lineOf(
  selector: string,
  member: ts.PropertyAssignment,
  source: ts.SourceFile,
  directory: string,
): ConfigLine | Complaint {
  const parts: (string | undefined)[] = /^(?:([^#"]+)#)?(.*)$/s.exec(selector) ?? [];
  const [, file, rest = ''] = parts;
  const entries = parseEntries(rest);
  if (entries?.length !== 1) {
    const remedy =
      'Write Type, Type.field or file.ts#Type.field, with * for any run of characters.';
    return { message: `${JSON.stringify(selector)} is not a selector.`, remedy };
  }

  const text = ts.isStringLiteral(member.initializer) ? member.initializer.text.trim() : '';
  const written = tagsOfText(text);
  const unknown = written.find(({ name }) => !isTagName(name));
  if (unknown ?? !/^@\w/.test(text)) {
    const guess = unknown && closestName(unknown.name, TAG_NAMES);
    return {
      message: `${selector} needs a string of rowsmith's tags${unknown ? `, and @${unknown.name} is none` : ''}.`,
      remedy: guess
        ? `Did you mean @${guess}?`
        : `They are ${TAG_NAMES.map((name) => `@${name}`).join(', ')}.`,
    };
  }

  const position = member.getStart(source);
  const isWildcard = rest.includes('*');
  const place = { file: source, position, owner: undefined, isDoc: true, isWildcard };
  return {
    selector,
    location: locateOffset(source, position),
    file: file === undefined ? undefined : patternOf(compilerPath(directory, file)),
    names: entries[0].map((name) => ({ text: name, pattern: patternOf(name, '.*') })),
    isWildcard,
    tags: written.map((tag) => ({ ...place, name: tag.name as Tag['name'], text: tag.text })),
  };
}

/** In a path, `*` stays within a name, and two of them stand for any number of folders. */
export function patternOf(text: string, star = '[^/]*'): RegExp {
  const source = text.replace(/\*\*\/|[\\^$.*+?()[\]{}|]/g, (mark) =>
    mark === '*' ? star : mark === '**/' ? '(?:.*/)?' : `\\${mark}`,
  );
  return new RegExp(`^${source}$`, 's');
}

/** Whether a line may tag a type of this file `@encoder`. It goes by the text, so that no compiler need start. */
export function mayTagEncoder({ lines }: TagConfig, file: string, text: string): boolean {
  return lines.some(
    (line) =>
      line.tags.some(({ name }) => name === 'encoder') &&
      (line.file?.test(file) ?? (line.isWildcard || text.includes(line.names[0].text))),
  );
}

/** A remedy's line for the config. */
export function configLine(selector: string, tags: string): string {
  return `${JSON.stringify(selector)}: ${JSON.stringify(tags)}`;
}

export const IN_CONFIG = `add to the "tags" of ${TAG_CONFIG}`;
