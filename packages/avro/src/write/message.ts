import type { Pack, RowFormat } from '#encoder';
import { AvroOutput } from '#formats';

/** Messages are views on a slab, since a buffer costs more than a message does. One that is kept pins this much. */
const SLAB_SIZE = 32_768;

/** With less room than this, a message is likely to outgrow the slab. */
const LEAST_ROOM = 1024;

/** Where the current message goes. It is shared because generated code hands a writer only its value. */
export const output: AvroOutput = new AvroOutput();

let isBusy = false;

export interface MessageWriter {
  /** What the next message starts with. */
  prefix: Uint8Array | undefined;
  readonly packRow: RowFormat['packRow'];
}

export function messageWriter(): MessageWriter {
  const writer: MessageWriter = {
    prefix: undefined,
    packRow: (pack, value) => (isBusy ? packInner : packOuter)(pack, value, writer.prefix),
  };
  return writer;
}

function packOuter(pack: Pack, value: unknown, prefix: Uint8Array | undefined): Uint8Array {
  // A slab that a caller has transferred has no length, so it is replaced too.
  if (output.position + LEAST_ROOM > output.bytes.length) renewSlab();
  const start = (output.start = output.position);
  isBusy = true;
  try {
    if (prefix) output.raw(prefix);
    pack(value, 0);
    return output.bytes.length === SLAB_SIZE
      ? new Uint8Array(slab, start, output.position - start)
      : output.bytes.slice(start, output.position);
  } finally {
    isBusy = false;
    if (output.bytes.length > SLAB_SIZE) renewSlab();
  }
}

/** Kept apart, since asking a typed array for its buffer is slow. */
let slab: ArrayBufferLike = output.bytes.buffer;

function renewSlab(): void {
  output.renew(SLAB_SIZE);
  slab = output.bytes.buffer;
}

/** For a message that a getter or a codec writes in the middle of another. It borrows the room after that. */
function packInner(pack: Pack, value: unknown, prefix: Uint8Array | undefined): Uint8Array {
  const start = output.position;
  try {
    if (prefix) output.raw(prefix);
    pack(value, 0);
    return output.bytes.slice(start, output.position);
  } finally {
    output.position = start;
  }
}
