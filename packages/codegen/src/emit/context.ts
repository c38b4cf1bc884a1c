import type { Imports } from './imports.js';
import type { Scope } from './scope.js';

/** The file being written. */
export interface FileContext {
  readonly scope: Scope;
  readonly runtime: Imports;
  /** Its declarations so far, each before its first use. */
  readonly blocks: string[];
}
