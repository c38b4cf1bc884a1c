import { Fault, exactMomentOfText } from '#encoder';
import { partial, type AtomicType, type StructField } from '#schema';
import { NumberRange } from './number-range.js';
import { inAscii, markShownBy, plainNumber, specialNumber, type DecimalMark } from './numbers.js';
import { NULL_WORD, Spelling, type Convention, type Locale } from './spelling.js';
import { orderShownBy, type DayOrder } from './times.js';

/** Infers the narrowest types that read some files' cells unchanged. What is in doubt stays text. */
export class TextTable {
  readonly #locale: Locale;
  /** By name, and by how many columns before it have that name. */
  readonly #columns = new Map<string, TextColumn>();
  #fileCount = 0;
  #hasSemicolons = false;

  constructor(locale: Locale) {
    this.#locale = locale;
  }

  /** The columns of one more file. */
  open(names: readonly string[], hasSemicolons = false): TextColumn[] {
    this.#fileCount++;
    this.#hasSemicolons ||= hasSemicolons;
    const repeats = new Map<string, number>();
    return names.map((name) => {
      const before = repeats.get(name) ?? 0;
      repeats.set(name, before + 1);
      return this.#open(name, before);
    });
  }

  /** One more column of the same file, which has been null so far. */
  openLate(name: string): TextColumn {
    const column = this.#open(name, 0);
    column.add(null);
    return column;
  }

  #open(name: string, repeat: number): TextColumn {
    const key = `${repeat} ${name}`;
    const column = this.#columns.get(key) ?? new TextColumn(name, this.#locale);
    column.fileCount++;
    column.endFile(this.#hasSemicolons);
    this.#columns.set(key, column);
    return column;
  }

  mayHaveDecimalComma(name: string): boolean {
    const { shown, doubtful } = this.#columns.get(`0 ${name}`)?.numbers ?? {};
    return (
      shown === ',' ||
      (shown === undefined &&
        doubtful !== undefined &&
        (this.#hasSemicolons || doubtful.includes(',')))
    );
  }

  fields(): StructField[] {
    const columns = [...this.#columns.values()];
    if (this.#fileCount > 1) for (const column of columns) column.endFile(this.#hasSemicolons);
    const settled = columns.filter((column) => column.typeUnder(undefined));
    const agreed = (family: 'numbers' | 'times'): Convention | undefined => {
      const shown = new Set(settled.flatMap((column) => column[family]?.shown ?? []));
      return shown.size === 1 ? [...shown][0] : undefined;
    };
    return columns.map((column) => {
      const { name } = column;
      const customary =
        !this.#hasSemicolons && column.numbers?.doubtful?.includes('.') ? '.' : undefined;
      const type = column.typeUnder(
        column.numbers ? (agreed('numbers') ?? customary) : agreed('times'),
      );
      const nullable = column.hasNull || (type !== undefined && column.hasNullWord);
      const field: StructField = { name, type: type ?? { kind: 'string' }, nullable, metadata: {} };
      return column.fileCount < this.#fileCount ? partial(field) : field;
    });
  }
}

export class TextColumn {
  readonly name: string;
  fileCount = 0;
  hasNull = false;
  hasNullWord = false;
  /** Each is dropped at the first cell that is not of its kind. */
  numbers: Numbers | undefined;
  times: Times | undefined;
  #isBoolean = true;
  #hasValue = false;

  constructor(name: string, locale: Locale) {
    this.name = name;
    this.numbers = new Numbers(locale.mark);
    this.times = new Times(locale);
  }

  get isText(): boolean {
    return !this.#isBoolean && !this.numbers && !this.times;
  }

  /** `NA` is a country in a folder's name, where null has a spelling of its own. */
  add(cell: string | null, takesNullWords = true): void {
    this.hasNull ||= cell === null;
    if (cell === null || this.isText) return;
    const text = cell.trim();
    if (takesNullWords && NULL_WORD.test(text)) {
      this.hasNullWord = true;
      return;
    }
    this.#hasValue = true;
    this.#isBoolean &&= /^(true|false|yes|no)$/i.test(text);
    if (this.numbers && !this.numbers.add(text)) this.numbers = undefined;
    if (this.times && !this.times.add(text)) this.times = undefined;
  }

  /** Each file is read on its own, so what one leaves in doubt, another cannot settle. */
  endFile(hasSemicolons: boolean): void {
    const number = this.numbers?.inFile.end();
    if (number !== undefined && (hasSemicolons || number.includes(','))) this.numbers = undefined;
    if (this.times?.inFile.end() !== undefined) this.times = undefined;
  }

  /** Nothing, if it is text. `fallback` stands in where its own cells show no convention. */
  typeUnder(fallback: Convention | undefined): AtomicType | undefined {
    if (!this.#hasValue) return undefined;
    if (this.#isBoolean) return { kind: 'boolean' };
    return this.times?.typeUnder(fallback) ?? this.numbers?.typeUnder(fallback);
  }
}

/** Whether one file shows how a column's values are to be read. */
class Evidence {
  isShown = false;
  #doubtful: string | undefined;

  add(text: string, shown: Convention | 'either' | undefined): void {
    if (shown === 'either') this.#doubtful ??= text;
    else if (shown) this.isShown = true;
  }

  /** Gives a value that is still in doubt, and starts afresh. */
  end(): string | undefined {
    const doubtful = this.isShown ? undefined : this.#doubtful;
    [this.isShown, this.#doubtful] = [false, undefined];
    return doubtful;
  }
}

class Numbers {
  readonly inFile = new Evidence();
  readonly #isGiven: boolean;
  shown: DecimalMark | undefined;
  doubtful: string | undefined;
  readonly #ranges: Record<DecimalMark, NumberRange> = {
    '.': new NumberRange(),
    ',': new NumberRange(),
  };
  #hasDigits = false;

  constructor(mark: DecimalMark | undefined) {
    this.shown = mark;
    this.#isGiven = mark !== undefined;
  }

  add(cell: string): boolean {
    const text = inAscii(cell);
    // `007`, `+4712345678` and the grade `2-` are codes, and a number would not keep them.
    if (/^-?0\d|^\+\d{7}|^\d+-$/.test(text)) return false;
    const isPlain = /^-?\d+$/.test(text);
    const shown = isPlain || this.#isGiven || this.inFile.isShown ? undefined : markShownBy(text);
    this.inFile.add(text, shown);
    if (shown === 'either') this.doubtful ??= text;
    else this.shown ??= shown;

    for (const mark of this.shown ? [this.shown] : (['.', ','] as const)) {
      const plain = isPlain ? text : (plainNumber(text, mark) ?? specialNumber(text));
      if (plain === undefined) return false;
      this.#ranges[mark].add(plain);
    }
    this.#hasDigits ||= /\d/.test(text);
    return true;
  }

  typeUnder(fallback: Convention | undefined): AtomicType | undefined {
    const mark = this.shown ?? (this.doubtful === undefined ? '.' : fallback);
    return this.#hasDigits && (mark === '.' || mark === ',') ? this.#ranges[mark].type : undefined;
  }
}

class Times {
  readonly inFile = new Evidence();
  shown: DayOrder | undefined;
  readonly #spelling: Spelling;
  readonly #hasPattern: boolean;
  readonly #hasZoneOption: boolean;
  #isDoubtful = false;
  #kind: 'date' | 'timestamp' | 'timestamp_ntz' | undefined;

  constructor(locale: Locale) {
    this.#spelling = new Spelling({ kind: 'timestamp' }, locale);
    this.#hasPattern = (locale.datePattern ?? locale.timestampPattern) !== undefined;
    this.#hasZoneOption = !this.#spelling.isUtc;
  }

  add(text: string): boolean {
    const spelling = this.#spelling;
    // Eight digits are more often a number than a date.
    const parts = /^\d+$/.test(text) && !this.#hasPattern ? undefined : spelling.partsOf(text);
    if (!parts) return false;
    const shown = orderShownBy(parts);
    this.inFile.add(text, shown);
    if (shown === 'either') this.#isDoubtful = true;
    else this.shown ??= shown;
    try {
      spelling.convention = this.shown ?? 'dayFirst';
      exactMomentOfText(spelling.time(text), 'Z');
    } catch (thrown) {
      if (thrown instanceof Fault) return false;
      throw thrown;
    }

    const isInstant = parts.zone !== undefined || this.#hasZoneOption;
    const kind = parts.hour === undefined ? 'date' : isInstant ? 'timestamp' : 'timestamp_ntz';
    if (this.#kind === undefined || this.#kind === 'date') this.#kind = kind;
    return kind === 'date' || kind === this.#kind;
  }

  typeUnder(fallback: Convention | undefined): AtomicType | undefined {
    const isKnown = !this.#isDoubtful || (this.shown ?? fallback) !== undefined;
    return isKnown && this.#kind ? { kind: this.#kind } : undefined;
  }
}
