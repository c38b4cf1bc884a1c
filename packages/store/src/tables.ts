// What writers and readers of a partitioned folder, a table, agree on.
import { basename, dirname } from 'node:path';

/** A table has this, and a part's name, while an append moves parts of that name into it. */
export const PENDING_MARK = '_pending-';

const MARK_OF_A_PART = new RegExp(`^${PENDING_MARK}part-\\d+-[-\\da-f]{36}\\.`);

/** Given the names in a table's folder, the names of the parts that do not count yet. */
export function pendingNames(names: readonly string[]): string[] {
  return names.flatMap((name) =>
    MARK_OF_A_PART.test(name) ? name.slice(PENDING_MARK.length) : [],
  );
}

/** The folders that an absolute `column=value` folder may be a partition of, the nearest first. */
export function tablesAbove(folder: string): string[] {
  const tables: string[] = [];
  for (let at = folder; basename(at).includes('=');) tables.push((at = dirname(at)));
  return tables;
}
