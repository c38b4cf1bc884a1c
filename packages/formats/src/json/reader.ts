import { MOST_ISSUES } from '#encoder';
import type { Issue, IssueCode, PathSegment } from '#errors';
import { NULL, type Builder } from '../builders/builder.js';
import type { Locale } from '../text/spelling.js';
import { OPEN_ARRAY, OPEN_OBJECT, type Scanner } from './scanner.js';

/** Reads JSON values into one column. A value that does not fit becomes a null, and an issue. */
export interface ValueReader {
  readonly builder: Builder;
  read(scanner: Scanner, slot: number): void;
}

/** What the readers of one batch share. */
export class ReadContext {
  /** Those of the record being read. Each gains its path on the way up. */
  issues: Issue[] = [];
  /** For a source that has a second spelling of bytes. */
  asBase64 = (text: string): string => text;
  /** What a function of `cells` threw in that record. */
  cause: unknown;
  readonly locale: Locale;
  readonly refusesUnused: boolean;

  constructor(locale: Locale, refusesUnused = false) {
    this.locale = locale;
    this.refusesUnused = refusesUnused;
  }

  report(code: IssueCode, message: string, ...path: PathSegment[]): void {
    if (this.issues.length < MOST_ISSUES) this.issues.push({ code, path, message });
  }

  /** Puts the issues from number `first` on under `segment`. */
  nest(first: number, segment: PathSegment): void {
    const { issues } = this;
    for (let at = first; at < issues.length; at++)
      issues[at] = { ...issues[at], path: [segment, ...issues[at].path] };
  }

  /** Steps over a value that is null, or else is not `what` it should be. */
  refuse(scanner: Scanner, builder: Builder, slot: number, what: string): void {
    const first = scanner.peek();
    scanner.skip();
    builder.states[slot] = NULL;
    if (first === 0x6e) return;
    const found =
      first === OPEN_OBJECT ? 'an object' : first === OPEN_ARRAY ? 'an array' : scanner.raw();
    this.report(
      'wrong_type',
      `expected ${what}, got ${found.length > 60 ? `${found.slice(0, 60)}…` : found}`,
    );
  }
}
