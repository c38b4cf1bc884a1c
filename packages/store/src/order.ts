/**
 * Files are read in the order of these keys, in every locale: folder by folder, and with `part-2`
 * before `part-10`.
 */
export function sortKeyOf(path: string): string {
  return path
    .replace(/(?<=^|[=/-])\d+(?=$|[-./])/g, (digits) => digits.padStart(20, '0'))
    .replaceAll('/', '\x01');
}

export function inFileOrder<T>(items: readonly T[], pathOf: (item: T) => string): T[] {
  return items
    .map((item) => ({ item, key: sortKeyOf(pathOf(item)) }))
    .sort((a, b) => (a.key < b.key ? -1 : a.key > b.key ? 1 : 0))
    .map(({ item }) => item);
}
