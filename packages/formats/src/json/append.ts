import { fieldsOfColumns, type StructTarget } from '#schema';
import { cannotAppend, otherColumns } from '../append-errors.js';
import type { Resume, TextFile, WriterSpec } from '../format.js';
import { withFinalBreak } from '../text/lines.js';
import { brokenText, type Window } from '../text/window.js';
import { JsonStats } from './infer.js';
import { JsonRecords, opensArray } from './records.js';
import { OPEN_OBJECT, Scanner } from './scanner.js';
import { recordWriter } from './write.js';

const SAMPLE_SIZE = 100;

/** New records join the file's array, or else follow it as lines. */
export async function appendJson(
  file: TextFile,
  { target }: WriterSpec,
  isNamedLines: boolean,
): Promise<Resume> {
  const keys = await file.read((input) => firstKeys(input.text(), isNamedLines));
  if (!keysFit(keys, target)) {
    const wanted = target.fields.map(({ names }) => names[0]);
    throw otherColumns(file.path, keys.join(', '), wanted.join(', '));
  }
  return (head, tail) => {
    if (!(isNamedLines ? opensArray(head) : head.startsWith('[')))
      return { tail: withFinalBreak(tail, head), writer: recordWriter(target, false) };
    if (!tail.trimEnd().endsWith(']'))
      throw cannotAppend(file.path, 'truncated', 'its array is never closed');
    if (/^\[\s*\]/.test(head)) return { tail: '', writer: recordWriter(target, !isNamedLines) };
    return {
      tail: tail.trimEnd().slice(0, -1).trimEnd(),
      writer: recordWriter(target, true, true),
    };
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
  const records = await JsonRecords.open(text, isNamedLines);
  const sample = new JsonStats();
  let sampled = 0;
  let cutLine: number | undefined;
  for (;;) {
    const starts: number[] = [];
    const broken: number[] = [];
    const window = await records.next({
      read: (scanner) => scanner.skip(),
      accept: (start) => starts.push(start),
      broken: (start) => broken.push(start),
    });
    if (!window) break;
    const scanner = new Scanner(window.bytes);
    for (scanner.at of starts) {
      if (sampled === SAMPLE_SIZE) break;
      if (scanner.peek() !== OPEN_OBJECT) continue;
      sample.add(scanner);
      sampled++;
    }
    const [lastWhole, lastBroken] = [starts.at(-1) ?? -1, broken.at(-1) ?? -1];
    if (lastWhole > lastBroken) cutLine = undefined;
    else if (window.bytes[lastBroken] === OPEN_OBJECT) cutLine = window.lineAt(lastBroken);
  }
  if (cutLine !== undefined) throw brokenText('truncated', 'the last record is not whole', cutLine);
  return sample.fields().map(({ name }) => name);
}
