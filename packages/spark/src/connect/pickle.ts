import { wellFormed } from './messages.js';

// Opcodes of pickle's protocol 2.
const PROTOCOL_2 = Buffer.of(0x80, 2);
const GLOBAL = 'c';
const MARK = '(';
const UNICODE = 'X';
const EMPTY_DICT = '}';
const TUPLE = 't';
const CALL = 'R';
const STOP = '.';

/**
 * A pickle that loads as `entry(...args)`, where `source` is Python that defines `entry`. The
 * arguments are pickled as strings, and so are never parsed as Python.
 */
export function pickleCall(source: string, entry: string, args: readonly string[]): Uint8Array {
  const define = `lambda source: exec(source, globals()) or ${entry}`;
  const parts = [
    PROTOCOL_2,
    `${GLOBAL}builtins\neval\n`,
    ...call([...text(define), EMPTY_DICT]),
    ...call(text(source)),
    ...call(args.flatMap(text)),
    STOP,
  ];
  return Buffer.concat(parts.map((part) => (typeof part === 'string' ? Buffer.from(part) : part)));
}

type Part = string | Buffer;

/** Calls what is on top of the stack. */
function call(args: readonly Part[]): Part[] {
  return [MARK, ...args, TUPLE, CALL];
}

function text(value: string): Part[] {
  const utf8 = Buffer.from(wellFormed(value));
  const length = Buffer.alloc(4);
  length.writeUInt32LE(utf8.length);
  return [UNICODE, length, utf8];
}
