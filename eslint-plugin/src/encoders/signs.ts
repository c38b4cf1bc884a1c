// Signs that a file has an encoder, read without the generator. They may err only towards yes.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** In a code span, the word is no tag. */
export const ENCODER_TAG = /(?:^|[\s*/])@encoder(?![\w-])/;

/** The literal parts of a selector that a config tags `@encoder`. */
export interface Selector {
  /** What the file's path must contain. */
  readonly path: readonly string[];
  /** What its text must contain. */
  readonly text: readonly string[];
}

/** A member with a string for its value. A pattern, since a config may have comments, or be broken. */
const MEMBER = /"((?:[^"\\\n]|\\.)*)"\s*:\s*"((?:[^"\\\n]|\\.)*)"/g;

/** Those of every rowsmith.config.json from a folder upwards. */
export function selectorsAbove(folder: string): Selector[] {
  const above = folder === dirname(folder) ? [] : selectorsAbove(dirname(folder));
  const path = join(folder, 'rowsmith.config.json');
  if (!existsSync(path)) return above;
  const lines = [...readFileSync(path, 'utf8').matchAll(MEMBER)];
  return [
    ...above,
    ...lines.filter(([, , tags]) => tags.includes('@encoder')).map(([, key]) => partsOf(key)),
  ];
}

export function maySelect(selectors: readonly Selector[], file: string, text: string): boolean {
  return selectors.some(
    (one) =>
      one.path.every((part) => file.includes(part)) &&
      one.text.every((part) => text.includes(part)),
  );
}

/** Whether a generated file lies beside this one, or it is named as one itself. */
export function hasOutput(file: string): boolean {
  return (
    /\.encoders\.[cm]?ts$/.test(file) ||
    existsSync(file.replace(/(?:\.d)?\.([cm]?)tsx?$/, '.encoders.$1ts'))
  );
}

function partsOf(selector: string): Selector {
  const literals = (pattern: string): string[] => pattern.split(/\\u.{4}|\\.|[*/.]/);
  const hash = selector.indexOf('#');
  // A file that is named may pass the type on with `export *`, and so never spell its name.
  return hash < 0
    ? { path: [], text: literals(selector) }
    : { path: literals(selector.slice(0, hash)), text: [] };
}
