import { fault, type RowFormat, type Unpack } from '#encoder';
import { MAX_UNBACKED_ITEMS, avroInput as input, skipAvro, type AvroType } from '#formats';

type UnpackRow = RowFormat['unpackRow'];

export function messageReader(type: AvroType): {
  unpackRow: UnpackRow;
  unpackCarefully: UnpackRow;
} {
  return {
    unpackRow: (unpack, bytes) => readMessage(unpack, bytes),
    unpackCarefully(unpack, bytes) {
      // Past a broken byte, any other problem would be made up.
      readMessage(() => skipAvro(type), bytes);
      return readMessage(unpack, bytes);
    },
  };
}

function readMessage(unpack: Unpack, bytes: Uint8Array): unknown {
  // A codec or a constructor may read another message in the middle of this one.
  const { bytes: outerBytes, position: outerPosition, unbacked: outerUnbacked } = input;
  input.bytes = bytes;
  input.position = 0;
  input.unbacked = MAX_UNBACKED_ITEMS;
  try {
    const value = unpack(0, 0);
    if (input.position === bytes.length) return value;
    const message = `${bytes.length - input.position} more bytes follow the value`;
    throw fault('malformed', `${message}; was it written with another schema?`);
  } finally {
    input.bytes = outerBytes;
    input.position = outerPosition;
    input.unbacked = outerUnbacked;
  }
}
