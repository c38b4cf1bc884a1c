import type { TextOptions } from '../source.js';
import { textAt, type Window } from '../text/window.js';
import { findLayout } from './layout.js';
import { recordsOf } from './tokenize.js';

/** The separator, with its space, and the header of a file to add rows to. Throws if a quote is left open. */
export async function surveyCsv(
  window: Window,
  options: TextOptions,
  preferred: string,
): Promise<{ sep: string; names: readonly string[] } | undefined> {
  const layout = await findLayout(window, options, preferred);
  if (!layout) return undefined;
  const all = recordsOf(window, layout.dialect, layout.firstLine);
  while (!(await all.next()).done);
  const { separator, skipsSpaces } = layout.dialect;
  return {
    sep: textAt(separator, 0, separator.length) + (skipsSpaces ? ' ' : ''),
    names: layout.names,
  };
}
