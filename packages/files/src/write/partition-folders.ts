import { withLayout, type Column, type EncoderCore } from '#encoder';
import { ValueError, type Issue } from '#errors';
import { BATCHING, isValid, textReader, yieldIfDue } from '#formats';
import type { AtomicType } from '#schema';
import { NULL_FOLDER, folderName } from '../partitions.js';

const MAX_NAME_BYTES = 255;

/** A folder, with the rows that end in it or the folders below it. */
interface Folder {
  readonly path: string;
  readonly slots: number[];
  readonly children: Map<unknown, Folder>;
}

/** One partition column of a batch. */
interface Level {
  /** The same for rows with the same value, and cheaper than the folder's name. */
  readonly keyAt: (row: number) => unknown;
  readonly nameAt: (row: number) => string;
}

/** Sorts a batch's rows by their folders. `keys` has the positions of the partition columns. */
export async function slotsByFolder<T>(
  core: EncoderCore<T>,
  keys: readonly number[],
  rows: Column,
  firstRow: number,
): Promise<Map<string, number[]>> {
  const levels = keys.map((at) => levelOf(core, at, rows, firstRow));
  const root: Folder = { path: '', slots: [], children: new Map() };
  const found = new Map<string, number[]>();
  const add = (row: number): void => {
    let folder = root;
    for (const { keyAt, nameAt } of levels) {
      const key = keyAt(row);
      let child = folder.children.get(key);
      if (!child) {
        const path = folder === root ? nameAt(row) : `${folder.path}/${nameAt(row)}`;
        folder.children.set(key, (child = { path, slots: [], children: new Map() }));
      }
      folder = child;
    }
    if (folder.slots.push(row) === 1) found.set(folder.path, folder.slots);
  };
  for (let start = 0; start < rows.length; start += BATCHING.rows) {
    const end = Math.min(rows.length, start + BATCHING.rows);
    for (let row = start; row < end; row++) add(row);
    await yieldIfDue();
  }
  return found;
}

function levelOf<T>(
  { schema, target }: EncoderCore<T>,
  at: number,
  rows: Column,
  firstRow: number,
): Level {
  const { name, type } = schema.fields[at];
  const column = withLayout(rows, 'struct').child(at);
  const read = textReader(type as AtomicType, column);
  const textAt = (row: number): string | null => (isValid(column, row) ? read(row) : null);
  // A map would take a float's -0 for 0.
  const integers =
    column.layout === 'number' && column.values instanceof Int32Array ? column.values : undefined;
  return {
    keyAt: integers ? (row) => (isValid(column, row) ? integers[row] : null) : textAt,
    nameAt(row) {
      const text = textAt(row);
      const folder = folderName(name, text);
      const problem =
        text === '' || text === NULL_FOLDER
          ? 'Spark would read it back as null'
          : new TextEncoder().encode(folder).length > MAX_NAME_BYTES && 'it is too long';
      if (!problem) return folder;
      const issue: Issue = {
        code: 'invalid_value',
        path: [target.fields[at].label],
        message: `the value cannot be a folder's name: ${problem}`,
      };
      throw new ValueError(`row ${firstRow + row} has no partition`, [issue], {
        row: firstRow + row,
      });
    },
  };
}
