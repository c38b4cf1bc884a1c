export {
  TYPED_ARRAY_ITEMS,
  isTypedArrayName,
  type TypedArrayName,
} from './adapted/typed-arrays.js';
export type { Decimal, Int, IsoDate } from './brands.js';
export { breakingChanges } from './breaking/breaking-changes.js';
export { changeText } from './breaking/findings.js';
export type { BreakingChange } from './breaking/findings.js';
export { columnsOf, createBatch, type Batch } from './columns/batch.js';
export { bitAt, bitmapSize, bytesOf, countZeros, grown, halvesOf } from './columns/buffers.js';
export * from './columns/column.js';
export { coreOf, isEncoder, type BatchWriter, type EncoderCore } from './core.js';
export { createEncoder, encoderOf } from './create-encoder.js';
export type { Refinement } from './custom/refine.js';
export type { Encoder, Uninferred } from './encoder.js';
export { columnOf, flattened, heldShape, sharesOf, type Share } from './flat/columns.js';
export { JSON_FORMS, areDisjoint } from './json/candidates.js';
export { jsonSchemaOf } from './json-schema/json-schema.js';
export { literalToJson } from './leaves/literals.js';
export type { PlainLeafKind } from './leaves/plain.js';
export { isBytes, isInheritedKey, isRecord } from './objects.js';
export { cellEncoder, looseShapeOf, rowEncoder, strictShapeOf } from './row-encoder.js';
export type { Pack, RowFormat, Scalars, Unpack } from './row-format.js';
export { dataTypeOf, rowShapeOf, schemaOf, targetOf } from './shape-schema.js';
export * from './shape.js';
export { storedShape } from './stored-shape.js';
export type * from './values.js';
export type { BatchReader, BoundCore } from './bound.js';
export { asFault, errorOf } from './failure.js';
export { Fault, MOST_ISSUES, collect, expected, fault, gather, threw } from './fault.js';

// What a format needs to fill a column from text, and to write one as text.
export { MILLIS_PER_DAY, daysOf, formatMoment, parseMoment } from './kernels/calendar.js';
export { storeDigits } from './kernels/long.js';
export { TICKS_PER_MILLI, loadMillis, storeMicros } from './kernels/ticks.js';
export { decodeUtf8 } from './kernels/utf8.js';
export { parseBytes, toBase64 } from './leaves/binary.js';
export { checkDecimal, formatUnscaled, unscaledOf } from './leaves/decimal.js';
export { checkFloat, numberToJson } from './leaves/float.js';
export { daysOfDate } from './leaves/iso-date.js';
export { cellReader, cellShapeOf } from './leaves/cells.js';
export { checkRange, exactMomentOfText, momentOfText } from './leaves/timestamp.js';

// What a row format needs.
export { entrySegment, makeEntries } from './containers/entries.js';
export type { ColumnReader, Converter, Decoder } from './converter.js';
export { MAX_BYTES_PER_UNIT, decodeSpan, encodeUtf8 } from './kernels/utf8.js';
