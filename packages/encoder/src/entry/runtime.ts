// What generated files import. Users commit those, so nothing here may ever change or go.
export { dateOrText, integerOrText, numberOrText } from '../custom/insert-codecs.js';
export type { Encoder } from '../encoder.js';
export { adapted, flat } from '../generated/adapted-builders.js';
export { defineEncoder, shape } from '../generated/builders.js';
export type {
  Converters,
  Decoders,
  Draft,
  HeldOf,
  Input,
  ItemOf,
  JsonOf,
  KeyOf,
  Readers,
  StoredOf,
  TypeOf,
  VariantOf,
  Writers,
} from '../generated/code.js';
export { json, type JsonType } from '../generated/json-builders.js';
export {
  withAdapters,
  withArrays,
  withClasses,
  withCollections,
  withFlatUnions,
  withJson,
  withOneofs,
  withOptionCodecs,
  withOptions,
  withRefinements,
  withUnions,
} from '../kits.js';
export { getOwn, setField, setOwn, withField } from '../objects.js';
export type { Row } from '../values.js';
