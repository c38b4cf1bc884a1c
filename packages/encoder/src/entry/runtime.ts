// What generated files import. Users commit those, so nothing here may ever change or go.
export type { Encoder } from '../encoder.js';
export { defineEncoder, shape } from '../generated/builders.js';
export type {
  Converters,
  Decoders,
  Draft,
  Input,
  ItemOf,
  JsonOf,
  KeyOf,
  Readers,
  Writers,
} from '../generated/code.js';
export { getOwn, setOwn } from '../objects.js';
export type { Row } from '../values.js';
