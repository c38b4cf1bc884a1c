const PIECE_LENGTH = 2 ** 20;

/** Joins lines into a few pieces, since one string has a limit to its length. */
export function joinLines(count: number, lineAt: (row: number) => string): string[] {
  const pieces: string[] = [];
  let text = '';
  for (let row = 0; row < count; row++) {
    text += lineAt(row);
    if (text.length < PIECE_LENGTH) continue;
    pieces.push(text);
    text = '';
  }
  return [...pieces, text];
}
