import { formatError } from '#errors';
import { FORMATS, formatNamed, type Format } from '#formats';
import { utf16Of } from './encoding.js';

/** How much of a file shows its format. */
export const HEAD_SIZE = 64;

/* eslint-disable no-control-regex -- these match the first bytes of binary files */
const FOREIGN: readonly (readonly [RegExp, string])[] = [
  [/^PK\x03\x04/, 'it is a zip archive or an Excel workbook; unpack it, or save it as CSV'],
  [/^\xd0\xcf\x11\xe0/, 'it is an old Excel workbook; save it as CSV'],
  [/^(\x28\xb5\x2f\xfd|BZh\d1AY&SY|\xfd7zXZ)/, 'it is compressed, but not with gzip; unpack it'],
  [/^ORC[\0-\x1f]/, 'it is ORC, which rowsmith cannot read'],
  [/^\s*<(!doctype html|html[\s>])/i, 'it is a web page, such as a login or a listing'],
  [/^%PDF-\d/, 'it is a PDF document, and not text'],
];
/* eslint-enable no-control-regex */

function latin1(head: Uint8Array): string {
  return String.fromCharCode(...head.subarray(0, HEAD_SIZE));
}

/** A line of text, or a JSON object, is enough to tell the format by. */
export function hasLine(head: Uint8Array): boolean {
  return /\w[^]*[\r\n}]/.test(latin1(head));
}

/** By magic bytes, then by the options or the name, and then by the look of the text. */
export function detectFormat(head: Uint8Array, named: Format | undefined): Format {
  const proven = FORMATS.find(({ hasMagic }) => hasMagic?.(head));
  if (proven) return proven;
  const problem = FOREIGN.find(([signature]) => signature.test(latin1(head)))?.[1];
  if (problem) throw formatError('the data cannot be read', 'malformed', problem);
  if (named) return named;
  const text = new TextDecoder(utf16Of(head)).decode(head.subarray(0, HEAD_SIZE));
  return FORMATS.find(({ matchesText }) => matchesText?.(text)) ?? formatNamed('csv');
}
