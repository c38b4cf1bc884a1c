/** A cell, for a message. */
export interface Cell {
  readonly text: string;
  readonly line: number;
}

/** How many values the columns of one table may remember together. */
export interface Budget {
  left: number;
}

/** No column takes more than this, so that the others have room. */
const MOST_VALUES = 2 ** 17;

/** Finds two different cells that a type would make equal, such as `3.1` and `3.10`. */
export class DistinctCells {
  collision: { readonly first: string; readonly second: Cell } | undefined;
  /** Two cells that pad their decimals differently, among values too many to remember. */
  unchecked: { readonly first: string; readonly second: Cell } | undefined;
  readonly #budget: Budget;
  readonly #texts = new Map<string, string>();
  /** By the number of decimals that the value has. */
  readonly #paddings = new Map<number, string>();

  constructor(budget: Budget) {
    this.#budget = budget;
  }

  add(value: string, text: string, line: number): void {
    const first = this.#texts.get(value);
    if (first !== undefined) {
      if (first !== text) this.collision ??= { first, second: { text, line } };
    } else if (this.#budget.left > 0 && this.#texts.size < MOST_VALUES) {
      this.#budget.left--;
      this.#texts.set(value, text);
    } else if (!this.unchecked && text.length <= 15) {
      const decimals = decimalsOf(value);
      const other = this.#paddings.get(decimals);
      if (other === undefined) this.#paddings.set(decimals, text);
      else if (decimalsOf(other) !== decimalsOf(text) && !/e/i.test(other + text))
        this.unchecked = { first: other, second: { text, line } };
    }
  }
}

function decimalsOf(number: string): number {
  const point = number.indexOf('.');
  return point < 0 ? 0 : number.length - point - 1;
}
