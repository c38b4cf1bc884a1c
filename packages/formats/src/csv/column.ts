import { Fault, grown, type Column } from '#encoder';
import { isAtomTarget, type TargetField } from '#schema';
import { INTEGER_BITS, type AtomBuilder } from '../builders/atoms.js';
import { NULL, type Builder } from '../builders/builder.js';
import type { RowFault } from '../format.js';
import type { FormatReadOptions } from '../options.js';
import { cellFiller, type CellFiller } from '../text/cell-filler.js';
import { cleaned, cleanerOf, doubtOfMark, nullValuesOf, type Cleaner } from '../text/cleaning.js';
import { isFractional } from '../text/family.js';
import { plainNumber } from '../text/numbers.js';
import { Spelling, type Locale } from '../text/spelling.js';
import { hasBytesAt, utf8 } from '../text/window.js';
import { Cells, QUOTE, SPACE, type Syntax } from './cells.js';

/** A column that a field reads, with what the file has shown of it so far. */
export class CsvColumn {
  readonly index: number;
  readonly field: TargetField;
  readonly locale: Locale;
  /** Absent for a nested type, whose cells hold JSON. */
  readonly spelling: Spelling | undefined;
  readonly clean: Cleaner | undefined;
  readonly nullValues: readonly string[];
  readonly nullBytes: readonly Uint8Array[];
  /** Set if a number is spelt as null, such as -999. It is shown the cells that may hide one. */
  readonly checkSentinel: ((text: string) => void) | undefined;

  constructor(field: TargetField, index: number, locale: Locale, options: FormatReadOptions) {
    this.index = index;
    this.field = field;
    this.locale = locale;
    this.spelling = isAtomTarget(field.target) ? new Spelling(field.target, locale) : undefined;
    this.clean = cleanerOf(options, field.label);
    this.nullValues = nullValuesOf(options).filter((text) => text !== '');
    this.nullBytes = this.nullValues.map(utf8);
    const sentinels = this.nullValues.filter((text) => plainNumber(text, '.') !== undefined);
    if (this.spelling?.family !== 'number' || sentinels.length === 0 || this.clean) return;
    this.checkSentinel = (text) => {
      if (!sentinels.includes(text.trim())) return;
      const message = `${String(field.label)} has ${text.trim()} in quotes or spaces, which is read as a number; make it null with cells, or with trim`;
      options.warn?.('quoted_null', message);
    };
  }
}

/**
 * One column of one batch. A cell in the commonest spelling is stored as it is met. The others are
 * kept as spans until `finish`, since a later one may show how they are to be read.
 */
export class ColumnCells extends Cells {
  readonly column: CsvColumn;
  readonly builder: Builder;
  /** Absent while every cell has to be kept. */
  scanner: AtomBuilder | undefined;
  /** The decimal mark is not known yet, so a cell that has one is kept. */
  readonly keepsMarks: boolean;
  /** How many cells are kept, and the slot of each. */
  count = 0;
  slots = new Int32Array(0);
  readonly #filler: CellFiller;
  readonly #cleanedTexts: (string | null | Fault)[] = [];

  constructor(column: CsvColumn, bytes: Uint8Array, syntax: Syntax) {
    super(bytes, syntax, 0);
    const { spelling, clean } = column;
    this.column = column;
    this.#filler = cellFiller(column.field.target, column.locale, spelling);
    this.builder = this.#filler.builder;
    const awaitsFirst =
      spelling && spelling.type.kind in INTEGER_BITS && spelling.hasZeroFractions === undefined;
    this.scanner = spelling?.allowsScan && !clean && !awaitsFirst ? this.#filler.atoms : undefined;
    this.keepsMarks = isFractional(column.field.target) && !spelling?.convention;
  }

  /** Takes the cell from `start` up to `end`. The builder has room for the slot. */
  add(slot: number, start: number, end: number): void {
    this.builder.states[slot] = NULL;
    if (this.#isNull(start, end)) return;
    const cell = this.#span(start, end);
    if (this.column.checkSentinel && (this.bytes[start] <= QUOTE || this.bytes[end - 1] <= SPACE))
      this.column.checkSentinel(this.cellText(cell));
    if (!this.scanner && cell === 0) this.#tryFirstInteger(slot, cell);
    const mayScan = !(this.keepsMarks && hasMark(this.bytes, start, end));
    if (!(this.scanner && mayScan && this.#scan(this.scanner, slot, cell)))
      this.slots[this.count++] = slot;
  }

  /** Keeps a cell without reading it, for a look at its spelling. */
  keep(start: number, end: number): void {
    if (!this.#isNull(start, end)) this.count = this.#span(start, end) + 1;
  }

  /** Forgets the last slot's cell, which will be added again. */
  undo(slot: number): void {
    if (this.count > 0 && this.slots[this.count - 1] === slot) this.count--;
  }

  /** The text of a kept cell, as the function in `cells` gives it. */
  textOf(cell: number): string | null | Fault {
    const { clean } = this.column;
    if (!clean) return this.cellText(cell);
    const texts = this.#cleanedTexts;
    while (texts.length <= cell) {
      const next = texts.length;
      texts.push(cleaned(clean, this.cellText(next), () => this.content(next)));
    }
    return texts[cell];
  }

  /** Reads the kept cells. One that does not fit becomes a null, and is added to `faults`. */
  finish(length: number, faults: Map<number, RowFault>): Column {
    const { spelling, clean, field } = this.column;
    const scanner = spelling?.allowsScan && !clean ? this.#filler.atoms : undefined;
    for (let cell = 0; cell < this.count; cell++) {
      const slot = this.slots[cell];
      if (scanner && this.#scan(scanner, slot, cell)) continue;
      const fault = this.#fill(slot, cell);
      if (!fault) continue;
      const found: RowFault = faults.get(slot) ?? { issues: [] };
      for (const { code, path, message } of fault.issues)
        found.issues.push({ code, path: [field.label, ...path], message });
      if (fault.cause !== undefined) found.cause ??= fault.cause;
      faults.set(slot, found);
    }
    return this.builder.finish(length);
  }

  /** Plain digits as a column's first integer settle that it has no `3.0`, so the rest need not wait. */
  #tryFirstInteger(slot: number, cell: number): void {
    const { spelling, clean } = this.column;
    const { atoms } = this.#filler;
    if (!atoms || !spelling || clean || !(spelling.type.kind in INTEGER_BITS)) return;
    if (!this.#scan(atoms, slot, cell)) return;
    spelling.hasZeroFractions = false;
    this.scanner = atoms;
  }

  #fill(slot: number, cell: number): Fault | undefined {
    const { clean, nullValues, spelling } = this.column;
    const text = this.textOf(cell);
    if (typeof text !== 'string') return text ?? undefined;
    const doubt = clean && doubtOfMark(spelling, this.cellText(cell), text);
    if (doubt) return doubt;
    const fault = this.#filler.fill(slot, text, clean ? undefined : () => this.content(cell));
    // Quotes or padding make a value of what is spelt as null, unless it can be none.
    return fault && nullValues.includes(text.trim()) ? undefined : fault;
  }

  #isNull(start: number, end: number): boolean {
    const { nullBytes } = this.column;
    for (let at = 0; at < nullBytes.length; at++) {
      if (end - start === nullBytes[at].length && hasBytesAt(this.bytes, start, nullBytes[at]))
        return true;
    }
    return start === end;
  }

  /** Puts a span after the kept ones, and gives its number. */
  #span(start: number, end: number): number {
    const cell = this.count;
    if (cell === this.starts.length) {
      this.starts = grown(this.starts, cell + 1);
      this.ends = grown(this.ends, cell + 1);
      this.slots = grown(this.slots, cell + 1);
    }
    this.starts[cell] = start;
    this.ends[cell] = end;
    return cell;
  }

  #scan(scanner: AtomBuilder, slot: number, cell: number): boolean {
    const { bytes } = this;
    const start = this.starts[cell];
    const end = this.ends[cell];
    if (bytes[start] !== this.quote) return scanner.scan(slot, bytes, start, end);
    if (this.isPlainlyQuoted(start, end)) return scanner.scan(slot, bytes, start + 1, end - 1);
    const content = this.content(cell);
    return scanner.scan(slot, content, 0, content.length);
  }
}

/** Whether a span has a point or a comma. */
export function hasMark(bytes: Uint8Array, start: number, end: number): boolean {
  for (let at = start; at < end; at++) if ((bytes[at] | 2) === 0x2e) return true;
  return false;
}
