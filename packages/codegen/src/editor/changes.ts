// Compares a generated file with what would be generated now, to find the types that changed.
import { ts } from 'ts-morph';
import { NAMES } from '../derive/model.js';
import { KITS, type EmittedFile } from '../emit/file.js';

const CONSTANT = /^(?:export )?const ([^\s:]+)/;
const STRING = /'(?:[^'\\]|\\.)*'/.source;
/** A struct's functions and an encoder's kits, which both follow from the shapes. */
const IMPLIED = String.raw`^ {2}code: \{[^}]*\}|,\s*(?:${Object.keys(KITS).join('|')})\d*\b`;
/** What the first release did not write. */
const LATER = String.raw`^ {2}isSorted: true|^ {2}defaulted: \[(?:${STRING}|[\s,])*\]`;

/** A type whose part of the generated file has changed. */
export interface Change {
  /** Its name, where it is declared. */
  readonly type: ts.Node;
  /** The names of the nearest types in the source file that are it, or that use it. */
  readonly users: readonly ts.Node[];
}

/** The first release gave a struct a `toRow`. Its files keep working, so that alone is not stale. */
export function isOfFirstRelease(written: string): boolean {
  return /^ {2}code: \{\s+toRow: /m.test(written);
}

export function encoderNamesIn(text: string): string[] {
  return Array.from(text.matchAll(/^export const (\S+)Encoder\d*:/gm), ([, name]) => name);
}

/** Empty if the files differ only in other things, such as an import or an encoder that is gone. */
export function changesSince(
  written: string,
  emitted: EmittedFile,
  source: ts.SourceFile,
): Change[] {
  const [before, after] = [written, emitted.text].map(constantsOf);
  const ignored = isOfFirstRelease(written) ? `${IMPLIED}|${LATER}` : IMPLIED;
  // Layout is ignored too, but nothing inside a string is.
  const noise = new RegExp(String.raw`(${STRING})|${ignored}|,|\s`, 'gm');
  const essenceOf = (code = ''): string => code.replace(noise, '$1');
  // A constant that is new is named by one that has changed, unless it is an encoder.
  const changed = [...after.keys()].filter((name) =>
    before.has(name)
      ? before.get(name) !== after.get(name) &&
        essenceOf(before.get(name)) !== essenceOf(after.get(name))
      : emitted.roots.has(name),
  );
  if (changed.length === 0) return [];

  const users = new Map([...after.keys()].map((name) => [name, new Set<string>()]));
  for (const [name, code] of after)
    for (const word of code.match(/[\p{ID_Continue}$]+/gu) ?? []) users.get(word)?.add(name);

  const typeOf = (constant: string): ts.Node | undefined => {
    const [root, shape] = [emitted.roots.get(constant), emitted.shapes.get(constant)];
    return root
      ? ts.getNameOfDeclaration(root.declaration as ts.Declaration)
      : shape && NAMES.get(shape);
  };
  const nearest = (
    start: string,
    accepts: (constant: string, type: ts.Node) => boolean,
  ): ts.Node[] => {
    const found = new Set<ts.Node>();
    const reached = new Set([start]);
    for (const constant of reached) {
      const type = typeOf(constant);
      if (type && accepts(constant, type)) found.add(type);
      else users.get(constant)?.forEach((user) => reached.add(user));
    }
    return [...found];
  };
  return changed.flatMap((name) => {
    const inSource = nearest(
      name,
      (constant, type) => emitted.roots.has(constant) || type.getSourceFile() === source,
    );
    return nearest(name, () => true).map((type) => ({ type, users: inSource }));
  });
}

function constantsOf(text: string): Map<string, string> {
  const constants = new Map<string, string>();
  for (const block of text.split('\n\n')) {
    const name = CONSTANT.exec(block)?.[1];
    if (name !== undefined) constants.set(name, block.replace(/^(\S.*;)\n[^]*/m, '$1'));
  }
  return constants;
}
