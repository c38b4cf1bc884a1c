import { formatError } from '#errors';
import { MAX_RECORD_SIZE, utf8 } from './window.js';

const PIECE_LENGTH = 2 ** 20;

/** Joins lines into a few pieces, since one string has a limit to its length. */
export function joinLines(count: number, lineAt: (row: number) => string): string[] {
  const pieces: string[] = [];
  let text = '';
  for (let row = 0; row < count; row++) {
    const line = readableLine(lineAt, row);
    if (text.length + line.length > PIECE_LENGTH) {
      pieces.push(text);
      text = '';
    }
    text += line;
  }
  return [...pieces, text];
}

/** No line is written that could not be read back. */
function readableLine(lineAt: (row: number) => string, row: number): string {
  try {
    const line = lineAt(row);
    if (3 * line.length <= MAX_RECORD_SIZE || utf8(line).length <= MAX_RECORD_SIZE) return line;
  } catch (error) {
    // The longest string is about as long.
    if (!(error instanceof RangeError && error.message.includes('string length'))) throw error;
  }
  const problem = `it takes over ${MAX_RECORD_SIZE / 2 ** 20} MiB as text; write Parquet or Arrow`;
  throw formatError('a row cannot be written', 'limit', problem);
}

export function lineBreakOf(text: string): string {
  return /\r\n|\n|\r/.exec(text)?.[0] ?? '\n';
}

/** `tail`, ending in a line break. One that is added is of the kind that `head` has. */
export function withFinalBreak(tail: string, head: string): string {
  return /[\r\n]$/.test(tail) ? tail : tail + lineBreakOf(head);
}
