import { inspect } from 'node:util';
import type { RowValue } from '#encoder';
import type { StructType } from '#schema';

const MOST_CHARACTERS = 40;

function cellText(cell: RowValue): string {
  const text =
    typeof cell === 'object' && cell ? inspect(cell, { breakLength: Infinity }) : String(cell);
  // A value must not move the cursor, or send a terminal its commands.
  const plain = text.replace(/\p{Cc}/gu, (one) => inspect(one).slice(1, -1));
  return plain.length > MOST_CHARACTERS
    ? `${plain.slice(0, MOST_CHARACTERS - 1).toWellFormed()}…`
    : plain;
}

/** `rows` may hold one more than `count`, to show that there are more. */
export function formatTable(
  { fields }: StructType,
  rows: readonly (readonly RowValue[])[],
  count: number,
): string {
  const cells = [fields.map(({ name }) => name), ...rows.slice(0, count)].map((row) =>
    row.map(cellText),
  );
  const widths = fields.map((_, at) =>
    cells.reduce((most, row) => Math.max(most, row[at].length), 0),
  );
  const [header, ...lines] = cells.map(
    (row) => `|${row.map((cell, at) => ` ${cell.padEnd(widths[at])} `).join('|')}|`,
  );
  const rule = `+${widths.map((width) => '-'.repeat(width + 2)).join('+')}+`;
  const more = rows.length > count ? ['there are more rows'] : [];
  return [rule, header, rule, ...lines, rule, ...more].join('\n');
}
