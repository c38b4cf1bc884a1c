import type { Window } from '../text/window.js';
import { JsonStats } from './infer.js';
import { JsonRecords } from './records.js';
import { OPEN_OBJECT, Scanner } from './scanner.js';

/** The keys of the records in the first window that has any. */
export async function firstKeys(
  text: Window,
  isNamedLines: boolean,
  path: string | undefined,
): Promise<string[]> {
  const records = await JsonRecords.open(text, isNamedLines, path);
  const [sample, starts] = [new JsonStats(), [] as number[]];
  while (starts.length === 0) {
    const window = await records.next({
      read: (scanner) => scanner.skip(),
      accept: (start) => starts.push(start),
      broken: () => undefined,
    });
    if (!window) break;
    const scanner = new Scanner(window.bytes);
    for (scanner.at of starts) if (scanner.peek() === OPEN_OBJECT) sample.add(scanner);
  }
  return sample.fields().map(({ name }) => name);
}
