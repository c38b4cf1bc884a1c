import { fault, gather, type Converter, type Fault, type RowFormat } from '#encoder';
import type { PathSegment } from '#errors';
import type { AvroLayout } from '#formats';
import { partsOf, type DataType, type Match } from '#schema';
import { output } from './message.js';
import { placed, type Place } from './place.js';

/** Writes a value that may be null. */
export type Write = (value: unknown) => void;

/** The place of the part at `position` of an array, a map or a struct. */
export function partOf(
  outer: Place,
  position: number,
  layout: AvroLayout,
  ...label: PathSegment[]
): Place {
  const { match, target, path, binding } = outer;
  return {
    layout,
    match: match.parts[position] as Match,
    target: target.kind === 'struct' ? target.fields[position].target : partsOf(target)[position],
    path: [...path, ...label],
    binding,
  };
}

export function noNull(): Fault {
  return fault('null_value', 'the schema has no null here');
}

/** For a place where the schema has only null, or nothing. */
export function nullOnly(converter: Converter, why: string): Write {
  return (value) => {
    if (converter.toRow(value) !== null)
      throw fault('invalid_value', `${why}, so the value would be lost`);
  };
}

/** A fault gets `label` in its path, since the encoder cannot find again what only the schema refuses. */
export function cellWriter(
  format: RowFormat,
  converter: Converter,
  type: DataType,
  place: Place,
  label?: PathSegment,
): Write {
  const { layout } = place;
  const held = layout.kind === 'optional' ? layout.branches[layout.widest] : layout;
  const pack =
    held.type.kind === 'void'
      ? voidPacker(converter)
      : converter.packer(format, placed(type, { ...place, layout: held }));
  const within = (thrown: unknown): unknown =>
    label === undefined ? thrown : gather(undefined, thrown, label);
  const nullIndex = 'nullIndex' in layout ? layout.nullIndex : -1;

  if (layout.kind === 'atom' && layout.type.kind === 'void')
    return labelled((value) => void pack(value, 0), label);
  if (layout.kind !== 'optional' && nullIndex < 0) {
    return (value) => {
      try {
        if (pack(value, 0) === null) throw noNull();
      } catch (thrown) {
        throw within(thrown);
      }
    };
  }
  // A union that is a struct writes the index of its branch itself.
  const index = layout.kind === 'optional' ? layout.widest : -1;
  return (value) => {
    try {
      const start = output.position;
      if (index >= 0) output.int(index);
      if (pack(value, 0) !== null) return;
      if (nullIndex < 0) throw noNull();
      output.position = start;
      output.int(nullIndex);
    } catch (thrown) {
      throw within(thrown);
    }
  };
}

export function labelled(write: Write, label: PathSegment | undefined): Write {
  if (label === undefined) return write;
  return (value) => {
    try {
      write(value);
    } catch (thrown) {
      throw gather(undefined, thrown, label);
    }
  };
}

function voidPacker(converter: Converter): (value: unknown, at: number) => null {
  const check = nullOnly(converter, 'the schema has only null here');
  return (value) => (check(value), null);
}
