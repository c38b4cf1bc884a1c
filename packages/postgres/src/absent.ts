import { rowShapeOf, type Shape } from '#encoder';

type Fields = Readonly<Record<string, unknown>>;

/**
 * Gives the function that says which `x?:` fields a row lacks, by position. Nothing, if the type has
 * none. The columns cannot say, since there an absent field and a null look the same.
 */
export function absenceOf(declared: Shape): ((row: unknown) => boolean[]) | undefined {
  const shape = rowShapeOf(declared);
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
    default:
      return undefined;
  }
}

/** Every object inherits a `constructor` and a `toString`. */
function isAbsent(row: Fields, key: string): boolean {
  return row[key] === undefined || (key in Object.prototype && !Object.hasOwn(row, key));
}
