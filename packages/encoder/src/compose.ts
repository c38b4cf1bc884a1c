import type { AtomicType } from '#schema';
import { NullableConverter, OptionalConverter } from './containers/nullable.js';
import { StructConverter } from './containers/struct.js';
import { wrapping } from './containers/wrapping.js';
import type { Converter } from './converter.js';
import { castingDecoder } from './leaves/casts.js';
import type { Leaf } from './leaves/leaf.js';
import { plainLeafOf } from './leaves/plain.js';
import type { RowFormat } from './row-format.js';
import {
  MISSING,
  isNullable,
  perShape,
  type Field,
  type Shape,
  type StructShape,
} from './shape.js';
import { constantsWrapper, loopingCode, plainLoops, type StructCode } from './struct-code.js';

export interface Composer {
  (shape: Shape): Converter;
  /** Its converters may stop at the first problem, and keep no path. */
  readonly isFast: boolean;
}

/** Gives the converters of some kinds of shape, and nothing for the others. */
export interface Kit {
  (shape: Shape, compose: Composer): Converter | undefined;
  /** The parts of the default row format that only those converters call. */
  readonly format?: Partial<RowFormat>;
}

/**
 * A fast composer's converters run generated code wherever a struct has some. The others run none,
 * and their faults list every problem, with its path.
 */
export function composer(kits: readonly Kit[], isFast: boolean): Composer {
  const converterOf = perShape((shape): Converter => {
    if (shape.kind === 'nullable') return new NullableConverter(compose(shape.of), shape.empty);
    if (shape.kind === 'struct') {
      const code = {
        ...loopingCode(shape),
        ...(isFast && { ...plainLoops(shape), ...shape.code }),
      };
      const struct = structConverter(shape, code, compose);
      return shape.constants ? wrapping(struct, constantsWrapper(shape.constants)) : struct;
    }
    for (const kit of kits) {
      const converter = kit(shape, compose);
      if (converter) return converter;
    }
    const leaf = plainLeafOf(shape);
    if (leaf) return leafConverter(leaf);
    throw new TypeError(`the encoder names no kit for ${shape.kind}; run npx rowsmith generate`);
  });
  const compose: Composer = Object.assign(converterOf, { isFast });
  return compose;
}

export function leafConverter(leaf: Leaf): Converter {
  return { ...leaf, decoder: ({ source }) => castingDecoder(source as AtomicType, leaf) };
}

export function structConverter(
  { fields }: StructShape,
  code: StructCode,
  compose: Composer,
): Converter {
  return new StructConverter(
    fields,
    fields.map((field) => fieldConverter(field, compose)),
    code,
  );
}

export function fieldConverter(field: Field, compose: Composer): Converter {
  const { shape, optional, whenMissing } = field;
  let converter = compose(shape);
  if (optional) {
    converter =
      shape.kind === 'nullable'
        ? new NullableConverter(compose(shape.of), 'either')
        : new OptionalConverter(converter, 'undefined');
  }
  if (field.marksMissing === 'columnOrKey') {
    // A missing key stands for the default, so JSON has null for `undefined`.
    const inner = isNullable(shape)
      ? converter
      : new NullableConverter(compose(shape), 'undefined');
    return withDefault(inner, () => MISSING);
  }
  // Parsed anew each time, so that no two values share a default array.
  return whenMissing === undefined
    ? converter
    : withDefault(converter, () => converter.parse(whenMissing));
}

function withDefault(converter: Converter, fallback: () => unknown): Converter {
  return {
    toRow: (value) => converter.toRow(value),
    toJson: (value) => converter.toJson(value),
    parse: (input) => (input === undefined ? fallback() : converter.parse(input)),
    writer: (capacity) => converter.writer(capacity),
    packer: (format, type) => converter.packer(format, type),
    decoder: (match) => converter.decoder(match),
  };
}
