import { describeValue } from '#errors';
import { messageReader, type MessageReading } from './read.js';

export interface LineReading extends MessageReading {
  /** Where the lines come from, for errors. */
  readonly address: string;
}

const RETURN = 0x0d;

/** Reads lines that are without their line feeds. A blank one is a row only of plain text. */
export function lineReader(
  reading: LineReading,
): (lines: readonly Uint8Array[]) => AsyncIterable<unknown[]> {
  const read = messageReader(reading);
  const isRow = (line: Uint8Array): boolean =>
    reading.format === 'text' || line.some((byte) => byte > 0x20);
  return (lines) => {
    const rows = lines
      .map((line) => (line.at(-1) === RETURN ? line.subarray(0, -1) : line))
      .filter(isRow);
    const nameOf = (at: number): string =>
      `the line ${describeValue(new TextDecoder().decode(rows[at].subarray(0, 200)))} from ${reading.address}`;
    return read(rows, nameOf);
  };
}
