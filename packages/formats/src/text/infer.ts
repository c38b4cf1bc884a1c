import { describeValue, type Warn, type WarningCode } from '#errors';
import { HAS_NO_VALUES, groupBy, partial, quoteName } from '#schema';
import type { AtomicType, StructField } from '#schema';
import type { Budget, Cell } from './distinct.js';
import { Booleans, Numbers, Times, type Kind } from './kinds.js';
import { NULL_WORD, type Convention, type Locale } from './spelling.js';

/** A kind is given up at more cells than this that do not fit it. */
const MOST_STRAYS = 3;

/** Why a column's type may come as a surprise. */
interface Note {
  readonly code: WarningCode;
  readonly text: string;
  readonly line: number;
}

interface Verdict {
  /** Nothing, for text. */
  readonly type?: AtomicType | undefined;
  readonly note?: Note | undefined;
}

/** What the table as a whole shows. */
interface Context {
  readonly separators: ReadonlySet<string>;
  readonly mark?: Convention | undefined;
  readonly order?: Convention | undefined;
  readonly hasSureComma?: boolean;
}

const REMEDIES: Partial<Record<WarningCode, string>> = {
  stray_value: 'mend the cell, or read the file with a type',
  mixed_spelling: 'read the file with a type to say what it holds',
  decimal_comma: 'set decimalSeparator to "," for numbers, or read the file with a type',
};

/** Infers the narrowest types that read some files' cells unchanged. What is in doubt stays text. */
export class TextTable {
  readonly #locale: Locale;
  readonly #columns = new Map<string, TextColumn>();
  readonly #separators = new Set<string>();
  readonly #budget: Budget = { left: 2 ** 19 };
  /** For each file, what reports on it. */
  readonly #files: (Warn | undefined)[] = [];

  constructor(locale: Locale) {
    this.#locale = locale;
  }

  /** The columns of one more file. Their names differ. */
  open(names: readonly string[], separator = ',', warn?: Warn): TextColumn[] {
    this.#files.push(warn);
    this.#separators.add(separator);
    return names.map((name) => this.#open(name));
  }

  /** One more column of the same file, which has been null so far. */
  openLate(name: string): TextColumn {
    const column = this.#open(name);
    column.add(null, 0);
    return column;
  }

  #open(name: string): TextColumn {
    const column = this.#columns.get(name) ?? new TextColumn(name, this.#locale, this.#budget);
    column.endFile(this.#separators.has(';'));
    column.files.push(this.#files.length - 1);
    this.#columns.set(name, column);
    return column;
  }

  mayHaveDecimalComma(name: string): boolean {
    const { shown, doubtful } = this.#columns.get(name)?.numbers ?? {};
    const isInDoubt =
      doubtful !== undefined && (this.#separators.has(';') || doubtful.includes(','));
    return shown === ',' || (shown === undefined && isInDoubt);
  }

  /** Also warns of the types that may come as a surprise. */
  fields(): StructField[] {
    const columns = [...this.#columns.values()];
    const separators = this.#separators;
    if (this.#files.length > 1) for (const column of columns) column.endFile(separators.has(';'));
    const settled = columns.filter((column) => column.verdict({ separators }).type);
    const agreed = (family: 'numbers' | 'times'): Convention | undefined => {
      const shown = new Set(settled.flatMap((column) => column[family]?.shown ?? []));
      return shown.size === 1 ? [...shown][0] : undefined;
    };
    const context: Context = {
      separators,
      mark: agreed('numbers'),
      order: agreed('times'),
      hasSureComma: settled.some(({ numbers }) => numbers?.hasSureComma),
    };

    const verdicts = columns.map((column) => column.verdict(context));
    this.#warn(columns, verdicts);
    return columns.map(({ name, hasNull, hasNullWord, isEmpty, files }, at) => {
      const { type } = verdicts[at];
      const nullable = hasNull || (type !== undefined && hasNullWord);
      const metadata = isEmpty ? { [HAS_NO_VALUES]: true } : {};
      const field: StructField = { name, type: type ?? { kind: 'string' }, nullable, metadata };
      return files.length < this.#files.length ? partial(field) : field;
    });
  }

  /** A file gets one warning for each code, so that one tells of all its columns. */
  #warn(columns: readonly TextColumn[], verdicts: readonly Verdict[]): void {
    const notes = verdicts.flatMap(({ note }, at) =>
      note ? [{ ...note, ...columns[at].locate(note.line), name: columns[at].name }] : [],
    );
    for (const group of groupBy(notes, ({ file, code }) => `${file} ${code}`).values()) {
      const [{ file, code, line }] = group;
      const shown = group
        .slice(0, 10)
        .map((note) => `the column ${quoteName(note.name)} ${note.text} on line ${note.line}`);
      if (group.length > shown.length) shown.push(`likewise ${group.length - shown.length} more`);
      this.#files[file]?.(code, [...shown, REMEDIES[code]].join('; '), line);
    }
  }
}

/** A cell's place is one number: its line, and above that, which of the column's files it is in. */
const LINES_A_FILE = 2 ** 33;

export class TextColumn {
  readonly name: string;
  /** The table's files that have this column. */
  readonly files: number[] = [];
  hasNull = false;
  hasNullWord = false;
  readonly #numbers: Numbers;
  readonly #times: Times;
  /** The kinds that it may still be, or nearly, each with the cells that do not fit it. */
  readonly #strays: Map<Kind, Cell[]>;
  #valueCount = 0;

  constructor(name: string, locale: Locale, budget: Budget) {
    this.name = name;
    this.#numbers = new Numbers(locale.mark, budget);
    this.#times = new Times(locale, budget);
    const kinds = [new Booleans(budget), this.#times, this.#numbers];
    this.#strays = new Map(kinds.map((kind) => [kind, []]));
  }

  get isText(): boolean {
    return this.#strays.size === 0;
  }

  get numbers(): Numbers | undefined {
    return this.#fits(this.#numbers) ? this.#numbers : undefined;
  }

  get times(): Times | undefined {
    return this.#fits(this.#times) ? this.#times : undefined;
  }

  #fits(kind: Kind): boolean {
    return this.#strays.get(kind)?.length === 0;
  }

  /** `NA` is a country in a folder's name, where null has a spelling of its own. */
  add(cell: string | null, lineInFile: number, takesNullWords = true): void {
    this.hasNull ||= cell === null;
    if (cell === null || this.isText) return;
    const text = takesNullWords ? cell.trim() : cell;
    if (takesNullWords && NULL_WORD.test(text)) {
      this.hasNullWord = true;
      return;
    }
    this.#valueCount++;
    const line = (this.files.length - 1) * LINES_A_FILE + lineInFile;
    for (const [kind, strays] of this.#strays) {
      const fit = kind.add(text, line);
      if (fit === 'code' || (fit === 'stray' && strays.push({ text, line }) > MOST_STRAYS))
        this.#strays.delete(kind);
    }
  }

  locate(place: number): { file: number; line: number } {
    return { file: this.files[Math.floor(place / LINES_A_FILE)], line: place % LINES_A_FILE };
  }

  /** Each file is read on its own, so what one leaves in doubt, another cannot settle. */
  endFile(hasSemicolons: boolean): void {
    const number = this.#numbers.inFile.end();
    if (number !== undefined && (hasSemicolons || number.includes(',')))
      this.#strays.delete(this.#numbers);
    if (this.#times.inFile.end() !== undefined) this.#strays.delete(this.#times);
  }

  get isEmpty(): boolean {
    return this.#valueCount === 0 && !this.hasNullWord;
  }

  verdict(context: Context): Verdict {
    if (this.#valueCount === 0) return {};
    const hasPoint = !context.separators.has(';') && this.#numbers.doubtful?.includes('.');
    const mark = context.mark ?? (hasPoint ? '.' : undefined);
    for (const kind of [...this.#strays.keys()].filter((one) => this.#fits(one))) {
      const candidate = kind.under(kind === this.#numbers ? mark : context.order);
      if (!candidate) continue;
      const { type, cells } = candidate;
      const { collision, unchecked } = cells;
      const guess = kind === this.#numbers ? commaVerdict(this.#numbers, type, context) : undefined;
      if (guess && !guess.type) return guess;
      if (collision) {
        const why = `is text, since as ${kind.noun} ${describeValue(collision.first)} would equal`;
        return { note: noteOn('mixed_spelling', why, collision.second) };
      }
      if (!unchecked) return guess ?? { type };
      const why = `has too many values to show that none would become equal, and is spelt both as ${describeValue(unchecked.first)} and as`;
      return { type, note: noteOn('mixed_spelling', why, unchecked.second) };
    }

    const nearly = [...this.#strays].find(
      ([, { length }]) => length > 0 && this.#valueCount >= 3 * length,
    );
    if (!nearly) return {};
    const [{ noun }, [first, ...others]] = nearly;
    const why = `is text, and not ${noun}, because of ${others.length > 0 ? 'cells such as' : 'the one cell'}`;
    return { note: noteOn('stray_value', why, first) };
  }
}

function noteOn(code: WarningCode, why: string, { text, line }: Cell): Note {
  return { code, text: `${why} ${describeValue(text)}`, line };
}

/** For numbers that only `1,2` or `1.234.567` show to have decimal commas: they may be ids. */
function commaVerdict(
  { list, dotted, areAddresses, hasSureComma }: Numbers,
  type: AtomicType,
  context: Context,
): Verdict | undefined {
  const cell = list ?? dotted;
  if (!cell || hasSureComma) return undefined;
  if (!list && areAddresses) return {};
  if (context.hasSureComma || context.separators.has(';')) return undefined;
  // Where commas part the cells, they seldom are the decimal mark too.
  return list && !context.separators.has(',')
    ? { type, note: noteOn('decimal_comma', 'is numbers, but there may be a list in', cell) }
    : { note: noteOn('decimal_comma', 'is text, but there may be a number in', cell) };
}
