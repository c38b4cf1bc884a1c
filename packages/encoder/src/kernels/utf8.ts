import { shortAscii } from './short-ascii.js';

const encoder = new TextEncoder();

// A leading U+FEFF is part of the value, and bad bytes must not become U+FFFD.
const STRICT = { fatal: true, ignoreBOM: true };
const decoder = new TextDecoder('utf-8', STRICT);

/** Node refuses more bytes than a string can have characters, however few characters they make. */
const PIECE_SIZE = 2 ** 26;

/** Below this length, a loop beats the fixed cost of calling `TextEncoder`. */
const SHORT_TEXT = 48;

/** The most bytes that one UTF-16 code unit can become. */
export const MAX_BYTES_PER_UNIT = 3;

/**
 * Writes `text` at `start` and returns where it ends, or -1 if it holds a lone surrogate.
 * The caller has made room for `MAX_BYTES_PER_UNIT` bytes a code unit.
 */
export function encodeUtf8(text: string, bytes: Uint8Array, start: number): number {
  const { length } = text;
  if (length > SHORT_TEXT) return encodeLong(text, bytes, start);
  // Whether it was all ASCII is asked once, at the end. If not, it is written over.
  let all = 0;
  for (let i = 0; i < length; i++) all |= bytes[(start + i) | 0] = text.charCodeAt(i);
  return all > 0x7f ? encodeAny(text, bytes, start) : start + length;
}

function encodeLong(text: string, bytes: Uint8Array, start: number): number {
  return text.isWellFormed() ? start + encoder.encodeInto(text, bytes.subarray(start)).written : -1;
}

function encodeAny(text: string, bytes: Uint8Array, start: number): number {
  let at = start;
  for (let i = 0; i < text.length; i++) {
    const point = text.codePointAt(i) ?? 0;
    if (point < 0x80) {
      bytes[at++] = point;
      continue;
    }
    if (point < 0x800) {
      bytes[at++] = 0xc0 | (point >> 6);
    } else {
      if (point < 0x10000) {
        if (point >= 0xd800 && point <= 0xdfff) return -1;
        bytes[at++] = 0xe0 | (point >> 12);
      } else {
        i++;
        bytes[at++] = 0xf0 | (point >> 18);
        bytes[at++] = 0x80 | ((point >> 12) & 0x3f);
      }
      bytes[at++] = 0x80 | ((point >> 6) & 0x3f);
    }
    bytes[at++] = 0x80 | (point & 0x3f);
  }
  return at;
}

/** The text, or `undefined` if the bytes are not UTF-8. */
export function decodeUtf8(bytes: Uint8Array): string | undefined {
  try {
    return bytes.length > PIECE_SIZE ? decodePieces(bytes) : decoder.decode(bytes);
  } catch (error) {
    if (error instanceof TypeError) return undefined;
    throw error;
  }
}

function decodePieces(bytes: Uint8Array): string {
  const pieces = new TextDecoder('utf-8', STRICT);
  let text = '';
  for (let at = 0; at < bytes.length; at += PIECE_SIZE)
    text += pieces.decode(bytes.subarray(at, at + PIECE_SIZE), { stream: true });
  return text + pieces.decode();
}

/** `decodeUtf8` for one string on its own, which is often too short to be worth a `TextDecoder`. */
export function decodeSpan(bytes: Uint8Array, start: number, end: number): string | undefined {
  const length = end - start;
  const ascii = length <= SHORT_TEXT ? shortAscii(bytes, start, length) : undefined;
  return ascii ?? decodeUtf8(bytes.subarray(start, end));
}
