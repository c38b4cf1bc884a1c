// Each kind has closures of its own, so that every call in them sees one type.
import { TICKS_PER_MILLI, decodeSpan, type RowFormat, type Scalars } from '#encoder';
import { avroInput as input, timeUnitOf, type AtomLayout, type AvroLayout } from '#formats';
import type { DataType } from '#schema';
import { uuidText } from '../uuid.js';

const LAYOUTS = new WeakMap<DataType, AvroLayout>();

/** The type to hand to a decoder, by which the format finds the layout again. */
export function sourceTypeOf<L extends AvroLayout>(layout: L): L['type'] {
  LAYOUTS.set(layout.type, layout);
  return layout.type;
}

export function layoutOf(type: DataType): AvroLayout {
  return LAYOUTS.get(type) as AvroLayout;
}

function atomOf(type: DataType): AtomLayout['avro'] {
  return (layoutOf(type) as AtomLayout).avro;
}

/** Moves past bytes or a fixed, and gives the start of its content. */
function spanReader(type: DataType): () => number {
  const avro = atomOf(type);
  return avro.kind === 'fixed' ? () => input.take(avro.size) : () => input.span();
}

const halves = new Int32Array(2);

export const SCALAR_READERS: { readonly [K in keyof Scalars]: RowFormat[K]['unpacker'] } = {
  boolean: () => () => input.boolean(),
  byte: () => () => input.narrowInt(8),
  short: () => () => input.narrowInt(16),
  integer: () => () => input.int(),
  long: () => () => input.long(),
  float: () => () => input.float(),
  double: (_, type) => (atomOf(type).kind === 'float' ? () => input.float() : () => input.double()),
  binary(_, type) {
    const readSpan = spanReader(type);
    // A copy, and no `slice`, which for a Buffer is a view.
    return () => new Uint8Array(input.bytes.subarray(readSpan(), input.position));
  },
  string(check, type) {
    const avro = atomOf(type);
    if (avro.kind === 'fixed') return () => uuidText(input.bytes, input.take(16));
    if (avro.kind === 'enum') {
      const { symbols } = avro;
      return () => symbols[input.index(symbols.length, 'enum')];
    }
    return () => {
      const start = input.span();
      return decodeSpan(input.bytes, start, input.position) ?? check(undefined);
    };
  },
  date: (convert) => () => convert(input.int()),
  decimal(convert, type) {
    const readSpan = spanReader(type);
    return () => convert(input.decimal(readSpan()));
  },
  halves(load, type) {
    const ticksPerMilli = TICKS_PER_MILLI[timeUnitOf(atomOf(type)) ?? 'us'];
    return () => {
      input.halves(halves, 0);
      return load(halves, 0, ticksPerMilli);
    };
  },
};
