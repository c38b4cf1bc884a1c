import { brokenText, type Window } from '../text/window.js';
import { JsonPlace } from './infer.js';
import { JsonRecords } from './records.js';
import { OPEN_OBJECT, Scanner } from './scanner.js';

const SAMPLE_SIZE = 100;

/** The keys of the first records of a file to add rows to. Throws if its last record is cut short. */
export async function surveyJson(text: Window, isNamedLines: boolean): Promise<string[]> {
  const records = await JsonRecords.open(text, isNamedLines);
  const sample = new JsonPlace();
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
