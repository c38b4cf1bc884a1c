import { FormatError, SchemaError, type IssueCode } from '#errors';
import type { StructTarget } from '#schema';

export function cannotAppend(file: string, code: IssueCode, message: string): FormatError {
  return new FormatError(`rows cannot be added to ${file}`, [{ code, path: [], message }], {
    file,
  });
}

export function otherColumns(file: string, found: string, wanted: string): SchemaError {
  const message = `it has the columns ${found}, and the type has ${wanted}`;
  return new SchemaError(`rows cannot be added to ${file}`, [
    { code: 'type_mismatch', path: [], message },
  ]);
}

export function namesOf({ fields }: StructTarget): string {
  return fields.map(({ names }) => names[0]).join(', ');
}
