import type { StructTarget } from '#schema';
import { textAt, utf8, type Window } from '../../text/window.js';
import { lineEnd } from '../tokenize.js';

/** Moves the window past `count` lines, whatever quotes they hold. */
export async function skipLines(window: Window, count: number): Promise<void> {
  let at = 0;
  for (let skipped = 0; skipped < count && !(window.isLast && at === window.bytes.length);) {
    const end = lineEnd(window.bytes, at, window.isLast);
    if (end >= 0) {
      at = end;
      skipped++;
    } else {
      // The last byte stays, since a CR may be half of a CRLF.
      await window.advance(Math.max(at, window.bytes.length - 1));
      at = 0;
    }
  }
  if (at > 0) await window.skip(at);
}

/** Moves the window past Excel's `sep=` line, if one comes next, and gives its separator. */
export async function skipSeparatorLine(
  window: Window,
  hasHeader: boolean,
  target?: StructTarget,
): Promise<string | undefined> {
  while (window.bytes.length < 256 && lineEnd(window.bytes, 0, window.isLast) < 0)
    await window.advance(0);
  const head = textAt(window.bytes, 0, Math.min(256, window.bytes.length));
  const found = /^"?sep=([^\r\n])"?[,;]*(?:\r\n?|\n)/i.exec(head);
  if (!found) return undefined;
  const [line, separator] = found;
  // In quotes it may as well be a value, or a column's name.
  const isName = target?.fields.some(({ names }) => line.startsWith(`"${names[0]}"`));
  if (line.startsWith('"') && (!hasHeader || isName)) return undefined;
  await window.skip(utf8(line).length);
  return separator;
}
