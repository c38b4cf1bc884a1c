/** Runs of items that together weigh at most `most`. A heavier item has a run of its own. */
export function split<T>(items: readonly T[], most: number, weightOf: (item: T) => number): T[][] {
  const groups: T[][] = [];
  let total = 0;
  for (const item of items) {
    total += weightOf(item);
    if (groups.length === 0 || total > most) {
      groups.push([]);
      total = weightOf(item);
    }
    groups[groups.length - 1].push(item);
  }
  return groups;
}
