import { termOfOperand } from '../expression/term.js';
import { AGGREGATES } from './aggregates.js';
import { ARITHMETIC } from './arithmetic.js';
import { ARRAYS } from './arrays.js';
import { CASTS } from './casts.js';
import { CHOICES } from './choice.js';
import { CONDITIONS } from './conditions.js';
import { DATES } from './dates.js';
import { applied, type Composition, type Entry } from './entry.js';
import { TEXTS } from './text.js';
import { WINDOWS } from './windows.js';

/** The one name that two kinds of receiver share. */
const contains: Composition = (receiver, ...args) => {
  const isArray = termOfOperand(receiver).node.type.kind === 'array';
  return isArray ? ARRAYS.contains(receiver, args[0]) : applied(TEXTS.contains, receiver, args);
};

/** Every method of an expression, but for `asc` and `desc`, which give none. */
export const METHODS: ReadonlyMap<string, Entry> = new Map(
  Object.entries<Entry>({
    ...CONDITIONS,
    ...CHOICES,
    ...ARITHMETIC,
    ...CASTS,
    ...TEXTS,
    ...DATES,
    ...ARRAYS,
    ...AGGREGATES,
    ...WINDOWS,
    contains,
  }),
);
