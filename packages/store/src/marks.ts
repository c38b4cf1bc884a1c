// A write to a folder of parts, a table, changes many files, and has to show in one step.
//
// 1. `_pending-<name>` hides the parts of that name.
// 2. `_replaced-<name>` lists the files that the write replaces, if there are any.
// 3. The parts are put in place.
// 4. Deleting the first mark commits the write. From then on, the second hides what it lists.
// 5. Those files are deleted, and then the second mark.
//
// The next writer undoes a write that was killed before step 4, and finishes one that was past it.
import { formatError } from '#errors';
import { concatBytes } from '#formats';
import { platform } from '#platform';
import { isNotFound, type FileInfo, type OldPart, type Store } from './store.js';

export const PENDING_MARK = '_pending-';
export const REPLACED_MARK = '_replaced-';

const UNIQUE_NAME = /^part-\d+-[-\da-f]{36}[-.]/;

export interface Marks {
  /** The names of the parts that do not count yet. */
  readonly pending: readonly string[];
  /** For each write that has committed, by the name of its parts, the files that no longer count. */
  readonly replaced: ReadonlyMap<string, readonly OldPart[]>;
}

export async function marksIn(store: Store, table: string): Promise<Marks> {
  const entries = await store.list(table, { prefix: '_' });
  const namesOf = (mark: string): string[] =>
    entries
      .flatMap(({ name }) => (name.startsWith(mark) ? name.slice(mark.length) : []))
      .filter((name) => UNIQUE_NAME.test(name));
  const pending = namesOf(PENDING_MARK);
  const replaced = new Map<string, OldPart[]>();
  for (const name of namesOf(REPLACED_MARK)) {
    // A listing is not one step, and may have passed the first mark's place before it was made.
    if (await store.stat(`${table}/${PENDING_MARK}${name}`)) pending.push(name);
    else replaced.set(name, await listedIn(store, `${table}/${REPLACED_MARK}${name}`));
  }
  return { pending, replaced };
}

/** The content of the second mark. */
export function replacedMark(parts: readonly OldPart[]): Uint8Array {
  return new TextEncoder().encode(JSON.stringify(parts));
}

/** Another file may since have been given the same name, unless that has a UUID in it. */
export function isReplaced({ name, version }: OldPart, now: FileInfo): boolean {
  return UNIQUE_NAME.test(platform.basename(name)) || version === now.version;
}

async function listedIn(store: Store, mark: string): Promise<OldPart[]> {
  const chunks: Uint8Array[] = [];
  try {
    const file = await store.open(mark);
    try {
      for await (const chunk of file.chunks) chunks.push(chunk);
    } finally {
      await file.close();
    }
  } catch (error) {
    // The write has just ended, one way or the other.
    if (isNotFound(error)) return [];
    throw error;
  }
  try {
    return JSON.parse(new TextDecoder().decode(concatBytes(chunks))) as OldPart[];
  } catch {
    const message =
      'it should list, as JSON, the files that a write has replaced; delete those files, and then it';
    throw formatError(`${mark} cannot be read`, 'malformed', message);
  }
}

/** The folders that an absolute `column=value` folder may be a partition of, the nearest first. */
export function tablesAbove(folder: string): string[] {
  const tables: string[] = [];
  for (let at = folder; platform.basename(at).includes('=');)
    tables.push((at = platform.dirname(at)));
  return tables;
}
