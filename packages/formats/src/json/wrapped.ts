import type { StructTarget } from '#schema';
import { keyNamed } from './keys.js';
import { OPEN_ARRAY, OPEN_OBJECT, Scanner } from './scanner.js';
import { membersAt } from './struct.js';

const MOST_DEPTH = 4;

/** The path to an array of rows in a record, if that has none of the type's keys and the rows have. */
export function wrappedRows(record: Uint8Array, target: StructTarget): string | undefined {
  const scanner = new Scanner(record);
  const hasField = (members: Map<string, number>): boolean =>
    [...members.keys()].some((key) => keyNamed(target, key).field >= 0);
  const search = (members: Map<string, number>, depth: number): string | undefined => {
    for (const [key, start] of members) {
      scanner.at = start;
      if (scanner.accept(OPEN_ARRAY)) {
        if (scanner.peek() === OPEN_OBJECT && hasField(membersAt(scanner, scanner.at))) return key;
      } else if (scanner.peek() === OPEN_OBJECT && depth < MOST_DEPTH) {
        const rest = search(membersAt(scanner, start), depth + 1);
        if (rest !== undefined) return `${key}.${rest}`;
      }
    }
    return undefined;
  };
  if (scanner.peek() !== OPEN_OBJECT) return undefined;
  const members = membersAt(scanner, 0);
  return hasField(members) ? undefined : search(members, 1);
}
