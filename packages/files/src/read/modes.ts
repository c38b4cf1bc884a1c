import {
  asFault,
  columnsOf,
  createBatch,
  withLayout,
  type Batch,
  type BatchReader,
  type BoundCore,
  type Column,
  type EncoderCore,
  type Fault,
} from '#encoder';
import { SchemaError, type Issue } from '#errors';
import { atomBuilder, structColumn, takeSlots, type RowFault } from '#formats';
import { fieldsOfColumns, isAtomTarget, type StructTarget } from '#schema';

export const CORRUPT_RECORD = '_corrupt_record';

/** The position of the field that takes the text of a malformed row, if the type has one. */
export function corruptFieldOf(target: StructTarget): number | undefined {
  const at = target.byPosition ? undefined : fieldsOfColumns(target, [CORRUPT_RECORD])[0];
  const field = target.fields.find((_, index) => index === at);
  const isText =
    field && isAtomTarget(field.target) && field.target.kind === 'string' && !field.target.holds;
  return isText && field.nullable ? at : undefined;
}

/** `permissive` puts a null wherever a cell was bad, so the type must have room for that. */
export function checkPermissive({ name, target }: EncoderCore<unknown>): void {
  const issues = target.fields
    .filter(({ nullable }) => !nullable)
    .map(({ label }): Issue => ({
      code: 'type_mismatch',
      path: [label],
      message: 'cannot be null',
    }));
  if (corruptFieldOf(target) === undefined) {
    issues.push({
      code: 'missing_column',
      path: [CORRUPT_RECORD],
      message: 'the type needs this field, as string | null',
    });
  }
  if (issues.length === 0) return;
  const remedies = [
    "To go on past bad rows with this type, use mode: 'dropmalformed', and onMalformed to see them.",
  ];
  throw new SchemaError(`${name} cannot hold what the permissive mode gives`, issues, { remedies });
}

/** Finds what else is wrong with a row that the format found fault with. */
export function otherFaultFinder(
  reader: BatchReader<unknown>,
): (row: number, found: RowFault) => Fault | undefined {
  const fields = reader.fields && Object.entries(reader.fields);
  // Reading the whole row would throw at the null in a bad cell, which costs as much as ten rows.
  const fitsOtherwise = (row: number, { issues }: RowFault): boolean => {
    if (!fields) return false;
    const bad = issues.map(({ path }) => (path.length === 1 ? path[0] : undefined));
    try {
      for (const [key, field] of fields) if (!bad.includes(key)) field.read(row);
      return true;
    } catch (thrown) {
      asFault(thrown);
      return false;
    }
  };
  return (row, found) =>
    found.isBroken === true || found.issues[0].path.length === 0 || fitsOtherwise(row, found)
      ? undefined
      : reader.read([], row, row + 1)?.fault;
}

/** What the format found in a row, and what the encoder then finds in its other fields. */
export function mergedIssues(found: RowFault | undefined, more: readonly Issue[]): Issue[] {
  if (!found) return [...more];
  if (more.length === 0) return found.issues;
  // The format has left nulls where it could not read, of which the encoder would complain again.
  const isDuplicate = ({ path }: Issue): boolean =>
    found.isBroken === true ||
    found.issues.some(
      (issue) =>
        issue.path.every((segment, at) => segment === path[at]) ||
        path.every((segment, at) => segment === issue.path[at]),
    );
  return [...found.issues, ...more.filter((issue) => !isDuplicate(issue))];
}

/** One malformed row, with null for each field that does not fit, and with its text. */
export function partialRow<T>(
  core: EncoderCore<T>,
  bound: BoundCore<T>,
  batch: Batch,
  row: number,
  isBroken: boolean,
  text: string,
): T[] {
  const { target } = core;
  const { parts } = bound.match.root;
  const { child } = withLayout(columnsOf(batch), 'struct');
  const corrupt = parts[corruptFieldOf(target) ?? -1]?.index;
  const record = atomBuilder({ kind: 'string' });
  record.reserve(1);
  record.set(0, new TextEncoder().encode(text));

  const read = (isLost: (column: number) => boolean): { values: T[]; issues: readonly Issue[] } => {
    const columnAt = (at: number): Column =>
      at === corrupt
        ? record.finish(1)
        : isLost(at)
          ? { layout: 'null', length: 1 }
          : takeSlots(child(at), Int32Array.of(row));
    const values: T[] = [];
    const failure = bound
      .open(createBatch(batch.schema, structColumn(1, columnAt)))
      .read(values, 0, 1);
    return { values, issues: failure?.fault.issues ?? [] };
  };

  const first = read(() => isBroken);
  if (first.values.length > 0) return first.values;
  const lost = target.fields.flatMap(({ label }, at) =>
    first.issues.some(({ path }) => path[0] === label) ? [parts[at]?.index] : [],
  );
  const second = read((column) => lost.includes(column));
  // A class may still refuse what is left.
  return second.values.length > 0 ? second.values : read(() => true).values;
}
