import type { Converter, Pack, RowFormat } from '#encoder';
import { describeValue } from '#errors';
import { concatBytes, type AvroField, type RecordLayout } from '#formats';
import { looseName, type StructTarget, type StructType } from '#schema';
import { cellWriter, labelled, nullOnly, partOf, type Write } from './cells.js';
import { bytesOfDefault } from './defaults.js';
import { output } from './message.js';
import { placeOf, report, type Place } from './place.js';

export type Walk = Parameters<RowFormat['structPacker']>[1];

/** The bytes for a field of the schema that the type lacks: its default, or a variant's tag. */
export function missingFieldBytes({ name, type, attributes }: AvroField, place: Place): Uint8Array {
  const isTag = place.tag !== undefined && looseName(name) === looseName(place.tag.name);
  const bytes =
    (isTag ? bytesOfDefault(type, place.tag.value) : undefined) ??
    bytesOfDefault(type, type.kind === 'null' ? null : attributes.default);
  const problem =
    attributes.default === undefined
      ? 'the schema gives it no default'
      : `its default, ${describeValue(attributes.default)}, cannot be written exactly`;
  if (!bytes) report(place, 'missing_column', `the type has no such field, and ${problem}`, name);
  return bytes ?? new Uint8Array(0);
}

/** For a field of the type that the schema lacks. Only its absence would be read back. */
export function absentWriter(converter: Converter, place: Place, position: number): Write {
  const { fields, variants } = place.target as StructTarget;
  const { label, isOptional } = fields[position];
  if (variants) return nullOnly(converter, 'the schema has no such variant');
  const why = 'the schema has no such field';
  if (!isOptional) report(place, 'missing_column', `${why}, so its value would be lost`, label);
  return labelled(nullOnly(converter, why), label);
}

export function recordPacker(format: RowFormat, type: StructType, walk: Walk): Pack {
  const place = placeOf(type);
  const { fields, avro } = place.layout as RecordLayout;
  const indexes = place.match.parts.map((part) => part?.index ?? -1);
  const stored = indexes.filter((index) => index >= 0);
  const positions = new Map(indexes.map((index, position) => [index, position]));
  const fillers = avro.fields.map((field, index) =>
    positions.has(index) ? undefined : missingFieldBytes(field, place),
  );
  const writerOf = (converter: Converter, position: number): Write => {
    if (indexes[position] < 0) return absentWriter(converter, place, position);
    const { label } = (place.target as StructTarget).fields[position];
    const part = partOf(place, position, fields[indexes[position]], label);
    return cellWriter(format, converter, type.fields[position].type, part, label);
  };
  if (stored.some((index, at) => at > 0 && index < stored[at - 1]))
    return reorderingPacker(
      fillers.map((filler, index) => filler ?? positions.get(index) ?? -1),
      writerOf,
      walk,
    );

  const fillerBefore = (end: number): Uint8Array => {
    let start = end;
    while (start > 0 && fillers[start - 1]) start--;
    return concatBytes(fillers.slice(start, end) as Uint8Array[]);
  };
  const writeFields = walk((converter, position) => {
    const [write, filler] = [writerOf(converter, position), fillerBefore(indexes[position])];
    return { write: filler.length === 0 ? write : (value) => (output.raw(filler), write(value)) };
  });
  const last = fillerBefore(fillers.length);
  return (value) => {
    writeFields(value);
    if (last.length > 0) output.raw(last);
  };
}

/** Where each field ends, for the open records whose fields are written in another order. */
const ends: number[] = [];
let depth = 0;

/** Writes the fields in the type's order, copies them after that in the schema's, and moves the copy back. */
function reorderingPacker(
  /** For each field of the schema: its filler, or its position in the type. */
  pieces: readonly (Uint8Array | number)[],
  writerOf: (converter: Converter, position: number) => Write,
  walk: Walk,
): Pack {
  const writeFields = walk((converter, position) => {
    const write = writerOf(converter, position);
    return {
      write(value) {
        write(value);
        ends[depth++] = output.position;
      },
    };
  });
  return (value) => {
    const base = depth;
    const start = (ends[depth++] = output.position);
    try {
      writeFields(value);
    } finally {
      depth = base;
    }
    const copy = output.position;
    for (const piece of pieces) {
      if (typeof piece !== 'number') output.raw(piece);
      else output.raw(output.bytes, ends[base + piece], ends[base + piece + 1]);
    }
    output.bytes.copyWithin(start, copy, output.position);
    output.position -= copy - start;
  };
}
