import type { IssueCode, Issue, Path } from '#errors';
import type { AvroLayout } from '#formats';
import type { DataType, Match, Target } from '#schema';

/** One part of the encoder's type, and where the Avro schema has it. */
export interface Place {
  readonly layout: AvroLayout;
  readonly match: Match;
  readonly target: Target;
  readonly path: Path;
  readonly isRoot?: boolean;
  /** In a variant: its tag, which the schema's record may have as a field. */
  readonly tag?: { readonly name: string; readonly value: unknown } | undefined;
  /** All places share this. `issues` say why the type cannot write the schema. */
  readonly binding: { readonly typeName: string; readonly issues: Issue[] };
}

const PLACES = new WeakMap<DataType, Place>();

/** A copy of the type to hand to a converter, by which the format finds the place again. */
export function placed<T extends DataType>(type: T, place: Place): T {
  const copy = { ...type };
  PLACES.set(copy, place);
  return copy;
}

export function placeOf(type: DataType): Place {
  return PLACES.get(type) as Place;
}

export function report(place: Place, code: IssueCode, message: string, ...inside: Path): void {
  place.binding.issues.push({ code, path: [...place.path, ...inside], message });
}
