import { Fault, type Column } from '#encoder';
import { ValueError } from '#errors';
import { NULL, Spelling, atomBuilder, parseAtom, type Locale } from '#formats';
import { isAtomTarget, type AtomTarget, type TargetField } from '#schema';
import { percentDecoded } from '#store';

/** The `column=value` folders above a file. */
export type Partition = ReadonlyMap<string, string | null>;

export const NULL_FOLDER = '__HIVE_DEFAULT_PARTITION__';

/** What Hive and Spark escape, and what Windows forbids besides. */
const UNSAFE = /[\p{Cc}"#%'*/:=?\\{[\]^<>|]|^\.|[ .]$/gu;

export function folderName(column: string, value: string | null): string {
  const escape = (text: string): string =>
    text.replace(UNSAFE, (character) => {
      const code = character.charCodeAt(0);
      return code > 0x7f ? character : `%${code.toString(16).toUpperCase().padStart(2, '0')}`;
    });
  return `${escape(column)}=${value === null ? NULL_FOLDER : escape(value)}`;
}

export function partitionOf(folders: readonly string[]): Partition {
  const pairs = folders.flatMap((name): [string, string | null][] => {
    const at = name.indexOf('=');
    const value = name.slice(at + 1);
    return at > 0
      ? [[percentDecoded(name.slice(0, at)), value === NULL_FOLDER ? null : percentDecoded(value)]]
      : [];
  });
  return new Map(pairs);
}

/** Of the `column=value` folders that a path's segments end in. */
export function trailingPartition(folders: readonly string[]): Partition {
  return partitionOf(folders.slice(folders.findLastIndex((name) => !name.includes('=')) + 1));
}

/** A column of one slot, from a folder's name. It has the type of the field that reads it. */
export function partitionColumn(
  text: string | null | Fault,
  field: TargetField | undefined,
  locale: Locale,
  file: string | undefined,
): { type: AtomTarget; column: Column } {
  const type: AtomTarget = field && isAtomTarget(field.target) ? field.target : { kind: 'string' };
  const builder = atomBuilder(type);
  builder.reserve(1);
  builder.states[0] = NULL;
  try {
    const plain = typeof text === 'string' ? new Spelling(type, locale).plain(text) : text;
    if (plain instanceof Fault) throw plain;
    if (plain !== null) builder.set(0, parseAtom(type, plain));
  } catch (thrown) {
    if (!(thrown instanceof Fault)) throw thrown;
    const issues = thrown.issues.map((issue) => ({ ...issue, path: field ? [field.label] : [] }));
    throw new ValueError(`the name of a folder above ${file ?? 'the file'} does not fit`, issues, {
      file,
      cause: thrown.cause,
    });
  }
  return { type, column: builder.finish(1) };
}
