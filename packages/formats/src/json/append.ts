import { fieldsOfColumns, type StructTarget } from '#schema';
import { cannotAppend, namesOf, otherColumns } from '../append-errors.js';
import type { Resume, TextFile, WriterSpec } from '../format.js';
import { withFinalBreak } from '../text/lines.js';
import { brokenText, type Window } from '../text/window.js';
import { JsonStats, visitObjects } from './infer.js';
import { opensArray } from './records.js';
import { recordWriter } from './write.js';

const SAMPLE_SIZE = 100;

/** New records join the file's array, or else follow it as lines. */
export async function appendJson(
  file: TextFile,
  { target }: WriterSpec,
  isNamedLines: boolean,
): Promise<Resume> {
  const keys = await file.read((input) => firstKeys(input.text(), isNamedLines));
  if (!keysFit(keys, target)) throw otherColumns(file.path, keys.join(', '), namesOf(target));
  return (head, tail) => {
    if (!(isNamedLines ? opensArray(head) : head.startsWith('[')))
      return { tail: withFinalBreak(tail, head), writer: recordWriter(target, false) };
    if (!tail.trimEnd().endsWith(']'))
      throw cannotAppend(file.path, 'truncated', 'its array is never closed');
    const open = tail.trimEnd().slice(0, -1).trimEnd();
    if (!open.endsWith('[')) return { tail: open, writer: recordWriter(target, true, true) };
    // An empty array is written anew. Other arrays may stand before it.
    const before = open.slice(0, -1);
    return { tail: before.trim() && before, writer: recordWriter(target, !isNamedLines) };
  };
}

/** A record may leave out what can be null, but a key that no field reads is another table's. */
function keysFit(keys: readonly string[], target: StructTarget): boolean {
  // The keys of a union that is written flat are not its columns.
  if (keys.length === 0 || target.variants) return true;
  const owners = new Set(fieldsOfColumns(target, keys));
  return (
    !owners.has(undefined) &&
    target.fields.every(
      ({ nullable, mayBeMissing }, at) => nullable || mayBeMissing || owners.has(at),
    )
  );
}

/** The keys of a file's first records. Throws if its last record is cut short. */
async function firstKeys(text: Window, isNamedLines: boolean): Promise<string[]> {
  const sample = new JsonStats();
  let count = 0;
  const cutLine = await visitObjects(text, isNamedLines, (scanner) => {
    if (count++ < SAMPLE_SIZE) sample.add(scanner);
  });
  if (cutLine !== undefined) throw brokenText('truncated', 'the last record is not whole', cutLine);
  return sample.fields().map(({ name }) => name);
}
