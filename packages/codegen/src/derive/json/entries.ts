// The entries of an `@json` line: a type's name, and then any number of properties.

const SEGMENT = String.raw`(?:"(?:[^"\\]|\\.)*"|[^\s",.]+)`;
const ENTRY = String.raw`${SEGMENT}(?:\.${SEGMENT})*`;
const LINE = new RegExp(String.raw`^${ENTRY}(?:\s*,\s*${ENTRY})*$`);

export function formatEntry(entry: readonly string[]): string {
  // Inside a comment, a name must not close it.
  const quoted = (name: string): string => JSON.stringify(name).replaceAll('*/', '*\\/');
  return entry.map((name) => (/^[\p{L}\p{N}_$]+$/u.test(name) ? name : quoted(name))).join('.');
}

export function parseEntries(text: string): string[][] | undefined {
  if (!LINE.test(text)) return undefined;
  const segmentsOf = (entry: string): string[] =>
    Array.from(entry.matchAll(new RegExp(SEGMENT, 'g')), ([name]) =>
      name.startsWith('"') ? (JSON.parse(name) as string) : name,
    );
  try {
    return Array.from(text.matchAll(new RegExp(ENTRY, 'g')), ([entry]) => segmentsOf(entry));
  } catch {
    return undefined;
  }
}
