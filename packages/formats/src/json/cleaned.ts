import { Fault } from '#encoder';
import { isAtomTarget, type Target } from '#schema';
import { NULL, type Builder } from '../builders/builder.js';
import { cellFiller, type CellFiller } from '../text/cell-filler.js';
import { cleaned, doubtOfMark, type Cleaner } from '../text/cleaning.js';
import type { ReadContext, ValueReader } from './reader.js';
import { QUOTE, type Scanner } from './scanner.js';

/** Steps over a value, and hands its text to `clean`: a string's content, or else its JSON. */
export function cleanedValue(
  scanner: Scanner,
  clean: Cleaner,
  keepsQuotes = false,
): string | null | Fault {
  const first = scanner.peek();
  const isString = first === QUOTE && !keepsQuotes;
  if (isString) scanner.string();
  else scanner.skip();
  if (first === 0x6e) return null;
  const text = isString ? scanner.text() : scanner.raw();
  return cleaned(clean, text, () => scanner.bytes.subarray(scanner.start, scanner.end));
}

/** Reads a property that `cells` has a function for. What that gives is read as a cell of CSV is. */
export class CleanedReader implements ValueReader {
  readonly builder: Builder;
  readonly #filler: CellFiller;
  readonly #clean: Cleaner;
  readonly #context: ReadContext;
  readonly #keepsQuotes: boolean;

  constructor(target: Target, clean: Cleaner, context: ReadContext) {
    this.#filler = cellFiller(target, context.locale);
    this.builder = this.#filler.builder;
    this.#clean = (original) => {
      const text = clean(original);
      return (
        (typeof text === 'string' && doubtOfMark(this.#filler.spelling, original, text)) || text
      );
    };
    this.#context = context;
    this.#keepsQuotes = isAtomTarget(target) && target.holds === 'json';
  }

  read(scanner: Scanner, slot: number): void {
    const text = cleanedValue(scanner, this.#clean, this.#keepsQuotes);
    this.builder.states[slot] = NULL;
    const found = typeof text === 'string' ? this.#fill(slot, text) : text;
    if (!(found instanceof Fault)) return;
    this.#context.cause ??= found.cause;
    for (const { code, message, path } of found.issues)
      this.#context.report(code, message, ...path);
  }

  /** No other record is looked at to settle `1,234`. */
  #fill(slot: number, text: string): Fault | undefined {
    const { spelling } = this.#filler;
    const isInDoubt =
      spelling?.family === 'number' &&
      !spelling.convention &&
      text.includes(',') &&
      spelling.shownBy(text) === 'either';
    return isInDoubt ? spelling.doubt(text) : this.#filler.fill(slot, text);
  }
}
