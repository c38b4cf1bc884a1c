// A struct that the schema has as a union: the variants of a discriminated union, or `member0` and so on.
import { expected, fault, type Converter, type Pack, type RowFormat } from '#encoder';
import { avroNameOf, concatBytes, type UnionLayout } from '#formats';
import type { StructTarget, StructType } from '#schema';
import { labelled, partOf, type Write } from './cells.js';
import { output } from './message.js';
import { placeOf, placed, report, type Place } from './place.js';
import { absentWriter, missingFieldBytes, type Walk } from './record.js';

export function unionPacker(format: RowFormat, type: StructType, walk: Walk): Pack {
  const place = placeOf(type);
  const { branches, positions, tags, type: stored } = place.layout as UnionLayout;
  const { fields, variants } = place.target as StructTarget;
  const indexes = place.match.parts.map((part) => part?.index ?? -1);
  if (tags && indexes[0] !== 0)
    report(
      place,
      'missing_column',
      `the union's tag, ${stored.fields[0].name}, must be the first field`,
    );

  /** For the value that is being written: the branch that its tag names, and the one that has been written. */
  let [named, written] = [-1, -1];

  const placeIn = (branch: number, outer: Place): Place => {
    const value = tags?.[branch];
    return {
      ...outer,
      tag: value === undefined ? undefined : { name: stored.fields[0].name, value },
    };
  };

  const tagWriter = (converter: Converter): Write => {
    const byTag = new Map<unknown, number>(
      tags?.flatMap((tag, at) => (tag === undefined ? [] : [[tag, at]])),
    );
    // A variant that has only its tag is written here, with the defaults of its record.
    const fillers = branches.map(({ avro }, branch) => {
      const isBare = positions[branch] < 0 || !indexes.includes(positions[branch]);
      const isKnown = variants?.has(String(tags?.[branch])) ?? positions[branch] < 0;
      if (!isKnown || !isBare || avro.kind !== 'record') return undefined;
      return concatBytes(
        avro.fields.map((field) => missingFieldBytes(field, placeIn(branch, place))),
      );
    });
    return labelled((value) => {
      named = byTag.get(converter.toRow(value)) ?? -1;
      if (named < 0) throw expected("a branch of the schema's union", value, 'not_a_member');
      const filler = fillers[named];
      if (!filler) return;
      output.int((written = named));
      output.raw(filler);
    }, fields[0].label);
  };

  const branchWriter = (converter: Converter, position: number): Write => {
    const branch = positions.indexOf(indexes[position]);
    // A variant's fields are the union's own, so it is no part of their path.
    const label = variants ? [] : [fields[position].label];
    const part = placeIn(branch, partOf(place, position, branches[branch], ...label));
    const pack = converter.packer(format, placed(type.fields[position].type, part));
    return labelled((value) => {
      const start = output.position;
      output.int(branch);
      if (pack(value, 0) === null) return void (output.position = start);
      if (written >= 0 || (tags && named !== branch)) {
        const other = avroNameOf(branches[written >= 0 ? written : named].avro);
        throw fault(
          'invalid_value',
          `a union holds one value, and this one already has the branch ${other}`,
        );
      }
      written = branch;
    }, label.at(0));
  };

  const writeFields = walk((converter, position) => {
    if (indexes[position] >= (tags ? 1 : 0)) return { write: branchWriter(converter, position) };
    if (indexes[position] === 0) return { write: tagWriter(converter) };
    return { write: absentWriter(converter, place, position) };
  });

  return (value) => {
    // A codec may write another value of this union in the middle of this one.
    const [outerNamed, outerWritten] = [named, written];
    named = written = -1;
    try {
      writeFields(value);
      if (written < 0) throw fault('missing_value', 'a union needs a value in one of its members');
    } finally {
      [named, written] = [outerNamed, outerWritten];
    }
  };
}
