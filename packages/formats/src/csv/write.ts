import { withLayout, type Column } from '#encoder';
import { isAtomTarget, type Target } from '#schema';
import { isValid } from '../column-ops.js';
import { jsonWriter } from '../json/write.js';
import type { FormatWriter, WriterSpec } from '../format.js';
import { textReader } from '../text/cells.js';
import { FAMILIES, isFractional } from '../text/family.js';
import { joinLines } from '../text/lines.js';
import { defaultSeparator } from './detect/dialect.js';

/** What makes a spreadsheet take a cell for a formula, in ASCII and in full width. */
const FORMULA = /^(?:\s*[=+\-@＝＋－＠]|[\t\r])/;

/** Quoted wherever it could be taken for another separator, a null, padding, a byte order mark or a `sep=` line. */
const NEEDS_QUOTES = /^$|["\r\n,;\t|]|^[\s\ufeff#]|^[Ss][Ee][Pp]=|[\s\p{Cc}]$/u;

/** Between semicolons, `1.234` could be a thousand and more. `1.2340` cannot. */
function unlikeThousands(number: string): string {
  return /^-?[1-9]\d{0,2}\.\d{3}$/.test(number) ? `${number}0` : number;
}

/** The text of each slot that is not null. A nested value is JSON. */
export function csvText(target: Target, column: Column): (slot: number) => string {
  return isAtomTarget(target) ? textReader(target, column) : jsonWriter(target, column);
}

/** Whether `""` is a value of this type. For any other it is null. */
export function isFreeText(target: Target): boolean {
  return isAtomTarget(target) && ['string', 'binary'].includes(FAMILIES[target.kind]);
}

/** With `continuedWith`, the file has its start already, and ends its lines with that. */
export function csvWriter(
  { target, options, extension }: WriterSpec,
  continuedWith?: string,
): FormatWriter {
  const { sep = defaultSeparator(extension), header = true, nullValue = '', spreadsheet } = options;
  const newline = continuedWith ?? (spreadsheet ? '\r\n' : '\n');
  const quoted = (text: string): string =>
    NEEDS_QUOTES.test(text) || text === nullValue || text.includes(sep[0])
      ? `"${text.replaceAll('"', '""')}"`
      : text;
  const defused = (text: string): string => {
    if (!FORMULA.test(text)) return text;
    if (!spreadsheet) options.onFormula?.();
    return spreadsheet ? `'${text}` : text;
  };

  const cellWriter = (type: Target, column: Column): ((slot: number) => string) => {
    const read = csvText(type, column);
    const mayRun = isFreeText(type);
    const isAmbiguous = sep.startsWith(';') && isFractional(type);
    const adjust = mayRun ? defused : isAmbiguous ? unlikeThousands : (text: string) => text;
    return (slot) => (isValid(column, slot) ? quoted(adjust(read(slot))) : nullValue);
  };

  // Bare separators would be taken for a blank row. Where a column is not text, `""` is null too.
  const marked = target.fields.findIndex(({ target: type }) => !isFreeText(type));
  const blankRow = target.fields.map(() => '').join(sep);
  const nullRow = target.fields.map((_, at) => (at === marked ? '""' : '')).join(sep);

  const names = target.fields.map(({ names: [name] }) => quoted(defused(name)));
  const start = (spreadsheet ? '\ufeff' : '') + (header ? names.join(sep) + newline : '');
  const unwritten = continuedWith === undefined ? [start] : [];

  return {
    write(rows) {
      const struct = withLayout(rows, 'struct');
      const cells = target.fields.map((field, at) => cellWriter(field.target, struct.child(at)));
      const lines = joinLines(rows.length, (row) => {
        let line = cells.length > 0 ? cells[0](row) : '';
        for (let at = 1; at < cells.length; at++) line += sep + cells[at](row);
        return (line === blankRow ? nullRow : line) + newline;
      });
      return [...unwritten.splice(0), ...lines];
    },
    end: () => unwritten.splice(0),
  };
}
