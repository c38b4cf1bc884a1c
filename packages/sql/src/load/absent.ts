import { columnOf, rowShapeOf, storedShape } from '#encoder';
import type { Shape, StructShape, UnionShape } from '#encoder';

type Fields = Readonly<Record<string, unknown>>;

/**
 * Gives the function that says which `x?:` fields a row lacks, by position. Nothing, if the type has
 * none. The columns cannot say, since there an absent field and a null look the same.
 */
export function absenceOf(declared: Shape): ((row: unknown) => boolean[]) | undefined {
  const shape = rowShapeOf(declared);
  // eslint-disable-next-line @typescript-eslint/switch-exhaustiveness-check -- no other row has optional fields
  switch (shape.kind) {
    case 'struct':
      if (!shape.fields.some(({ optional }) => optional)) return undefined;
      return (row) =>
        shape.fields.map(({ key, optional }) => optional && isAbsent(row as Fields, key));
    case 'bean':
    case 'codec': {
      const inner = absenceOf(shape.of);
      const stored = (row: unknown): unknown =>
        shape.kind === 'bean' ? shape.access.fieldsOf(row) : shape.codec().encode(row);
      return inner && ((row) => inner(stored(row)));
    }
    case 'union':
      return shape.flat && flatAbsenceOf(shape, shape.flat);
    default:
      return undefined;
  }
}

/** A column that the row's variant does not have is null, since a default there could not be read. */
function flatAbsenceOf(
  union: UnionShape,
  { fields: columns }: StructShape,
): (row: unknown) => boolean[] {
  const byTag = new Map<unknown, { positions: number[]; absentIn: ReturnType<typeof absenceOf> }>(
    union.variants.map(({ shape }) => {
      const { tag, fields } = storedShape(shape) as StructShape;
      const positions = columns.map((column) => fields.map(columnOf).indexOf(columnOf(column)));
      return [tag?.value, { positions, absentIn: absenceOf(shape) }];
    }),
  );
  return (row) => {
    const variant = byTag.get((row as Fields)[union.tag.key]);
    const absent = variant?.absentIn?.(row) ?? [];
    return columns.map((_, at) => absent[variant?.positions[at] ?? -1] ?? false);
  };
}

/** Every object inherits a `constructor` and a `toString`. */
function isAbsent(row: Fields, key: string): boolean {
  return row[key] === undefined || (key in Object.prototype && !Object.hasOwn(row, key));
}
