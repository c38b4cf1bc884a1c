import type { Composer } from '../compose.js';
import { wrapping } from '../containers/wrapping.js';
import type { Converter } from '../converter.js';
import type { AdaptedShape, Shape } from '../shape.js';
import type { JsonValue } from '../values.js';
import { adapterOf, presentLength } from './adapters.js';
import { withBulkCopies } from './bulk.js';
import { isTypedArrayName } from './typed-arrays.js';

export function adaptedConverter(shape: AdaptedShape, compose: Composer): Converter {
  const plain = wrapping(compose(shape.of), adapterOf(shape));
  if (isTypedArrayName(shape.type)) {
    return withBulkCopies(plain, shape.type, compose((shape.of as { of: Shape }).of));
  }
  if (shape.type !== 'partialTuple') return plain;
  return {
    ...plain,
    toJson: (value) =>
      (plain.toJson(value) as JsonValue[]).slice(
        0,
        presentLength(value as unknown[], shape.minLength),
      ),
  };
}
