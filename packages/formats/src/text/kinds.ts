// What a column of text may turn out to hold. Each kind is shown the cells, and says if they fit.
import { Fault, exactMomentOfText } from '#encoder';
import type { AtomicType } from '#schema';
import { DistinctCells, type Budget, type Cell } from './distinct.js';
import { NumberRange, canonicalNumber } from './number-range.js';
import { inAscii, markShownBy, plainNumber, specialNumber, type DecimalMark } from './numbers.js';
import { Spelling, type Convention, type Locale } from './spelling.js';
import { orderShownBy, type DayOrder } from './times.js';

/** `code` is a cell that such a type would not keep, and that is no mistake: `007`. */
export type Fit = 'fits' | 'stray' | 'code';

export interface Candidate {
  readonly type: AtomicType;
  readonly cells: DistinctCells;
}

export interface Kind {
  /** For a message. */
  readonly noun: string;
  add(text: string, line: number): Fit;
  /** `fallback` stands in where its own cells show no convention. */
  under(fallback: Convention | undefined): Candidate | undefined;
}

export class Booleans implements Kind {
  readonly noun = 'booleans';
  readonly #cells: DistinctCells;
  #isOnlyNo = true;

  constructor(budget: Budget) {
    this.#cells = new DistinctCells(budget);
  }

  add(text: string, line: number): Fit {
    if (!/^(true|false|yes|no)$/i.test(text)) return 'stray';
    this.#isOnlyNo &&= /^no$/i.test(text);
    this.#cells.add(String(/^[ty]/i.test(text)), text, line);
    return 'fits';
  }

  under(): Candidate | undefined {
    // `NO` alone is as likely Norway, and `no` Norwegian.
    return this.#isOnlyNo ? undefined : { type: { kind: 'boolean' }, cells: this.#cells };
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

/** `1,2` may be a list of two ids. `0,5`, `1,05`, `-1,5` and `1.234,5` are not. */
const LIST = /^[1-9]\d*,[1-9]\d*$/;

/** A footnote or a phone number, if no cell of the column is otherwise. */
const LABEL = /^\(\d+\)$|^\d{3}( \d{3}){2,}$/;

const IP_ADDRESS = /^(?:(?:25[0-5]|2[0-4]\d|1?\d?\d)(?:\.(?!$)|$)){4}$/;

export class Numbers implements Kind {
  readonly noun = 'numbers';
  readonly inFile = new Evidence();
  shown: DecimalMark | undefined;
  doubtful: string | undefined;
  /** The first cell with a comma, while all of those could be lists. */
  list: Cell | undefined;
  /** The first cell like `1.234.567`, and whether all of those could be addresses. */
  dotted: Cell | undefined;
  areAddresses = true;
  /** A cell has a decimal comma that can be nothing else. */
  hasSureComma = false;
  readonly #isGiven: boolean;
  readonly #byMark: Record<DecimalMark, { range: NumberRange; cells: DistinctCells }>;
  #hasDigits = false;
  /** `12E3` is a part's code, unless another cell has a fraction or a signed exponent. */
  #hasBareExponent = false;
  #hasFraction = false;
  #areLabels = true;

  constructor(mark: DecimalMark | undefined, budget: Budget) {
    this.shown = mark;
    this.#isGiven = mark !== undefined;
    this.#byMark = {
      '.': { range: new NumberRange(), cells: new DistinctCells(budget) },
      ',': { range: new NumberRange(), cells: new DistinctCells(budget) },
    };
  }

  add(cell: string, line: number): Fit {
    const text = inAscii(cell);
    // `007`, `+4712345678` and the grade `2-` are codes, and a number would not keep them.
    if (/^-?0\d|^\+\d{7}|^\d+-$/.test(text)) return 'code';
    const isPlain = /^-?\d+$/.test(text);
    this.#areLabels &&= LABEL.test(text);
    const shown = isPlain || this.#isGiven || this.inFile.isShown ? undefined : markShownBy(text);
    this.inFile.add(text, shown);
    if (shown === 'either') this.doubtful ??= text;
    else this.shown ??= shown;

    for (const mark of this.shown ? [this.shown] : (['.', ','] as const)) {
      // Only a double keeps the sign of a zero.
      const plain =
        text === '-0' ? '-0.0' : isPlain ? text : (plainNumber(text, mark) ?? specialNumber(text));
      if (plain === undefined) return 'stray';
      const { range, cells } = this.#byMark[mark];
      range.add(plain);
      cells.add(canonicalNumber(plain), cell, line);
    }
    this.#hasDigits ||= /\d/.test(text);
    if (!isPlain) this.#note({ text, line });
    return 'fits';
  }

  #note(cell: Cell): void {
    const { text } = cell;
    this.#hasBareExponent ||= /^\d+e\d+$/i.test(text);
    this.#hasFraction ||= /[.,]|e[+-]/i.test(text);
    if (this.shown !== ',' || this.#isGiven) return;
    if (LIST.test(text)) this.list ??= cell;
    else if (text.includes(',')) this.hasSureComma = true;
    else if (text.includes('.')) {
      this.dotted ??= cell;
      this.areAddresses &&= IP_ADDRESS.test(text);
    }
  }

  under(fallback: Convention | undefined): Candidate | undefined {
    const mark = this.shown ?? (this.doubtful === undefined ? '.' : fallback);
    const areCodes = this.#areLabels || (this.#hasBareExponent && !this.#hasFraction);
    if (!this.#hasDigits || areCodes || (mark !== '.' && mark !== ',')) return undefined;
    const { range, cells } = this.#byMark[mark];
    const { type } = range;
    return type && { type, cells };
  }
}

export class Times implements Kind {
  readonly noun = 'dates';
  readonly inFile = new Evidence();
  shown: DayOrder | undefined;
  readonly #spelling: Spelling;
  readonly #hasPattern: boolean;
  readonly #hasZoneOption: boolean;
  readonly #byOrder: Record<DayOrder, DistinctCells>;
  #isDoubtful = false;
  #kind: 'date' | 'timestamp' | 'timestamp_ntz' | undefined;

  constructor(locale: Locale, budget: Budget) {
    this.#spelling = new Spelling({ kind: 'timestamp' }, locale);
    this.#hasPattern = (locale.datePattern ?? locale.timestampPattern) !== undefined;
    this.#hasZoneOption = !this.#spelling.isUtc;
    this.#byOrder = { dayFirst: new DistinctCells(budget), monthFirst: new DistinctCells(budget) };
  }

  add(text: string, line: number): Fit {
    const spelling = this.#spelling;
    // Eight digits are more often a number than a date.
    const parts = /^\d+$/.test(text) && !this.#hasPattern ? undefined : spelling.partsOf(text);
    // As a timestamp, it would be read as a count since 1970.
    if (!parts || (spelling.takesEpoch && parts.hour !== undefined && /^[\d.]+$/.test(text)))
      return 'stray';
    const shown = orderShownBy(parts);
    this.inFile.add(text, shown);
    if (shown === 'either') this.#isDoubtful = true;
    else this.shown ??= shown;
    try {
      let time: string | undefined;
      for (const order of this.shown ? [this.shown] : (['dayFirst', 'monthFirst'] as const)) {
        spelling.convention = order;
        if (time === undefined || shown === 'either') time = spelling.time(text);
        this.#byOrder[order].add(time, text, line);
      }
      exactMomentOfText(time ?? '', 'Z');
    } catch (thrown) {
      if (thrown instanceof Fault) return 'stray';
      throw thrown;
    }

    const isInstant = parts.zone !== undefined || this.#hasZoneOption;
    const kind = parts.hour === undefined ? 'date' : isInstant ? 'timestamp' : 'timestamp_ntz';
    if (this.#kind === undefined || this.#kind === 'date') this.#kind = kind;
    return kind === 'date' || kind === this.#kind ? 'fits' : 'stray';
  }

  under(fallback: Convention | undefined): Candidate | undefined {
    const order = this.shown ?? (this.#isDoubtful ? fallback : 'dayFirst');
    if (!this.#kind || (order !== 'dayFirst' && order !== 'monthFirst')) return undefined;
    return { type: { kind: this.#kind }, cells: this.#byOrder[order] };
  }
}
