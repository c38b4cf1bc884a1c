import { Fault, exactMomentOfText } from '#encoder';
import { partial, type AtomicType, type StructField } from '#schema';
import { NumberRange } from './number-range.js';
import { markShownBy, plainNumber, specialNumber, type DecimalMark } from './numbers.js';
import { NULL_WORD, Spelling, type Convention, type Locale } from './spelling.js';
import { orderShownBy, type DayOrder } from './times.js';

/** Infers the narrowest types that read some files' cells unchanged. What is in doubt stays text. */
export class TextTable {
  readonly #locale: Locale;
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
    return names.map((name) => {
      const column = this.#columns.get(name) ?? new TextColumn(this.#locale);
      column.fileCount++;
      this.#columns.set(name, column);
      return column;
    });
  }

  fields(): StructField[] {
    const columns = [...this.#columns.values()];
    const settled = columns.filter((column) => column.typeUnder(undefined));
    const agreed = (family: 'numbers' | 'times'): Convention | undefined => {
      const shown = new Set(settled.flatMap((column) => column[family]?.shown ?? []));
      return shown.size === 1 ? [...shown][0] : undefined;
    };
    return [...this.#columns].map(([name, column]) => {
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
  fileCount = 0;
  hasNull = false;
  hasNullWord = false;
  /** Each is dropped at the first cell that is not of its kind. */
  numbers: Numbers | undefined;
  times: Times | undefined;
  #isBoolean = true;
  #hasValue = false;

  constructor(locale: Locale) {
    this.numbers = new Numbers(locale.mark);
    this.times = new Times(locale);
  }

  get isText(): boolean {
    return !this.#isBoolean && !this.numbers && !this.times;
  }

  add(cell: string | null): void {
    this.hasNull ||= cell === null;
    if (cell === null || this.isText) return;
    const text = cell.trim();
    if (NULL_WORD.test(text)) {
      this.hasNullWord = true;
      return;
    }
    this.#hasValue = true;
    this.#isBoolean &&= /^(true|false|yes|no)$/i.test(text);
    if (this.numbers && !this.numbers.add(text)) this.numbers = undefined;
    if (this.times && !this.times.add(text)) this.times = undefined;
  }

  /** Nothing, if it is text. `fallback` stands in where its own cells show no convention. */
  typeUnder(fallback: Convention | undefined): AtomicType | undefined {
    if (!this.#hasValue) return undefined;
    if (this.#isBoolean) return { kind: 'boolean' };
    return this.times?.typeUnder(fallback) ?? this.numbers?.typeUnder(fallback);
  }
}

class Numbers {
  shown: DecimalMark | undefined;
  doubtful: string | undefined;
  readonly #ranges: Record<DecimalMark, NumberRange> = {
    '.': new NumberRange(),
    ',': new NumberRange(),
  };
  #hasDigits = false;

  constructor(mark: DecimalMark | undefined) {
    this.shown = mark;
  }

  add(text: string): boolean {
    // `007` and `+4712345678` are codes, and a number would not keep them.
    if (/^-?0\d|^\+\d{7}/.test(text)) return false;
    const isPlain = /^-?\d+$/.test(text);
    const shown = isPlain || this.shown ? undefined : markShownBy(text);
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
