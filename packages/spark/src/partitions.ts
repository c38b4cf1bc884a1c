// Conditions that share a table's rows among tasks. Each row meets exactly one, wherever the cuts are.
import type { DataType } from '#schema';
import { isTime } from '#sql';

/** `bounds` are the server's texts of the column's least and greatest values. */
export function partitionTests(
  column: string,
  { type, parts }: { readonly type: DataType; readonly parts: number },
  bounds: readonly (string | null)[],
): string[] {
  const [low, high] = bounds.map((text) =>
    isTime(type) ? millisOf(text) : parseFloat(text ?? ''),
  );
  // An empty table has no bounds, and `infinity` gives no stride.
  if (!Number.isFinite(high - low)) return [];
  const spread = Array.from(
    { length: parts - 1 },
    (_, at) => low + ((high - low) / parts) * (at + 1),
  );
  const cuts = [...new Set(spread.map(speller(type, bounds)))];
  if (cuts.length === 0) return [];
  return [
    `${column} < ${cuts[0]} OR ${column} IS NULL`,
    ...cuts.slice(1).map((cut, at) => `${column} >= ${cuts[at]} AND ${column} < ${cut}`),
    `${column} >= ${cuts[cuts.length - 1]}`,
  ];
}

/** Near enough for a cut, so its offset is ignored. */
function millisOf(text: string | null): number {
  const [, day, time = '00:00:00'] =
    /^(\d{4}-\d\d-\d\d)(?:.(\d\d:\d\d:\d\d))?(?!.*BC)/.exec(text ?? '') ?? [];
  return Date.parse(`${day}T${time}Z`);
}

/** An instant has its offset, since the sessions of two executors may be in different zones. */
function speller(type: DataType, bounds: readonly (string | null)[]): (value: number) => string {
  const areWhole = bounds.every((text) => /^-?\d+$/.test(text ?? ''));
  const hasOffset = /:.*[+-]\d\d(:\d\d)*$/.test(bounds[0] ?? '');
  // A server compares an integer with an integer exactly, and can then use its index.
  if (areWhole) return (value) => String(BigInt(Math.ceil(value)));
  if (!isTime(type)) return (value) => value.toExponential();
  return (millis) => {
    const [day, time] = new Date(millis).toISOString().split(/[T.]/);
    return type.kind === 'date' ? `'${day}'` : `'${day} ${time}${hasOffset ? '+00:00' : ''}'`;
  };
}
