import { looseName } from './suggest.js';
import type { StructTarget } from './target.js';

/** The columns that answer to a field. More than one, or a rival, is a tie. */
export interface Pairing {
  readonly columns: readonly number[];
  /** Other fields that answer to one of those columns just as closely. */
  readonly rivals: readonly number[];
}

const SPELLINGS: readonly ((name: string) => string)[] = [
  (name) => name,
  (name) => name.toLowerCase(),
  looseName,
];

/**
 * Pairs fields, each a list of names with the current one first, with columns. It goes in rounds
 * from the exact spelling to the loosest, and a column taken in one round is not offered in the
 * next: so `id` and `_id` each find their own. Old names come only after every spelling of the
 * current ones, since a table under migration has both columns.
 */
export function pairNames(
  fields: readonly (readonly string[])[],
  columns: readonly string[],
): (Pairing | undefined)[] {
  const pairings: (Pairing | undefined)[] = fields.map(() => undefined);
  const free = new Set(columns.keys());
  const mostNames = fields.reduce((most, names) => Math.max(most, names.length), 0);

  for (let age = 0; age < mostNames; age++) {
    for (const spell of SPELLINGS) {
      const waiting = [...fields.keys()].filter((at) => !pairings[at] && age < fields[at].length);
      if (waiting.length === 0) break;
      const offered = groupBy(free, (column) => spell(columns[column]));

      for (const [name, askers] of groupBy(waiting, (field) => spell(fields[field][age]))) {
        const found = offered.get(name);
        if (found === undefined) continue;
        for (const column of found) free.delete(column);
        for (const field of askers) {
          pairings[field] = { columns: found, rivals: askers.filter((other) => other !== field) };
        }
      }
    }
  }
  return pairings;
}

export function groupBy<T, K>(items: Iterable<T>, keyOf: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

/** For each column, the position of the field that would read it. Binding reports the ties. */
export function fieldsOfColumns(
  target: StructTarget,
  columns: readonly string[],
): (number | undefined)[] {
  if (target.byPosition)
    return columns.map((_, at) => (at < target.fields.length ? at : undefined));
  const fields: (number | undefined)[] = columns.map(() => undefined);
  pairNames(
    target.fields.map(({ names }) => names),
    columns,
  ).forEach((pairing, field) => {
    for (const column of pairing?.columns ?? []) fields[column] = field;
  });
  return fields;
}

/** Finds the fields that answer to one column most closely, and in which round of `pairNames`. */
export function fieldFinder({
  fields,
}: StructTarget): (column: string) => { fields: readonly number[]; round: number } {
  const mostNames = fields.reduce((most, { names }) => Math.max(most, names.length), 0);
  const rounds = Array.from({ length: mostNames }).flatMap((_, age) => {
    const askers = [...fields.keys()].filter((at) => age < fields[at].names.length);
    return SPELLINGS.map((spell) => ({
      spell,
      byName: groupBy(askers, (at) => spell(fields[at].names[age])),
    }));
  });
  return (column) => {
    for (const [round, { spell, byName }] of rounds.entries()) {
      const found = byName.get(spell(column));
      if (found) return { fields: found, round };
    }
    return { fields: [], round: Infinity };
  };
}
