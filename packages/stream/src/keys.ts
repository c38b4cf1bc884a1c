// A key is stored as text, which is the same for every width of integer, and shows as it is in errors.
// One of several fields is a list of their texts, in brackets.
import { encoderOfType, fieldsOf, type RowType } from '#dataset';
import { coreOf, schemaOf, type RowValue } from '#encoder';
import { formatType, isInteger, type DataType } from '#schema';

export function keyText(cells: readonly RowValue[]): string {
  return cells.length === 1 ? cellText(cells[0]) : `[${cells.map(cellText).join()}]`;
}

function cellText(cell: RowValue): string {
  if (cell instanceof Uint8Array) return JSON.stringify(Buffer.from(cell).toString('base64'));
  // -0 is spelt 0, so the two are one key, as in Spark.
  return typeof cell === 'string' || typeof cell === 'object' ? JSON.stringify(cell) : String(cell);
}

const PART = /"(?:[^"\\]|\\.)*"|[^[,\]]+/g;

export function keyCell(text: string, { kind }: DataType): RowValue {
  if (text === 'null') return null;
  if (kind === 'boolean') return text === 'true';
  if (kind === 'long') return BigInt(text);
  if (!text.startsWith('"')) return Number(text);
  const plain = JSON.parse(text) as string;
  return kind === 'binary' ? new Uint8Array(Buffer.from(plain, 'base64')) : plain;
}

/** Between a key as the user sees it, a value or a tuple, and its text. `type` is a struct of its fields. */
export function keyCodec(type: RowType): {
  read: (text: string) => unknown;
  write: (key: unknown) => string;
} {
  const encoder = encoderOfType(type);
  const types = coreOf(encoder).schema.fields.map((field) => field.type);
  const names = fieldsOf(type.shape).map(({ key }) => key);
  const isTuple = names.length > 1;
  return {
    read(text) {
      const texts = isTuple ? (text.match(PART) ?? []) : [text];
      const record = encoder.fromRow(texts.map((one, at) => keyCell(one, types[at])));
      const parts = names.map((name) => (record as Record<string, unknown>)[name]);
      return isTuple ? parts : parts[0];
    },
    write(key) {
      const parts = isTuple ? (key as unknown[]) : [key];
      return keyText(encoder.toRow(Object.fromEntries(names.map((name, at) => [name, parts[at]]))));
    },
  };
}

/** As DDL. That of several fields is a tuple's. */
export function keyTypeOf({ shape }: RowType): string {
  const types = schemaOf(shape).fields.map(({ type }) => formatType(type));
  if (types.length === 1) return types[0];
  return `STRUCT<${types.map((type, at) => `_${at + 1}: ${type}`).join(', ')}>`;
}

export function keyNamesOf({ shape }: RowType): string[] | undefined {
  const names = fieldsOf(shape).map(({ key }) => key);
  return names.length > 1 ? names : undefined;
}

export function hasSameKeyText(a: DataType, b: DataType): boolean {
  if (a.kind === 'decimal' && b.kind === 'decimal') return a.scale === b.scale;
  if (a.kind === 'struct' && b.kind === 'struct') {
    const isSame = ({ type }: (typeof a.fields)[0], at: number): boolean =>
      hasSameKeyText(type, b.fields[at].type);
    return a.fields.length === b.fields.length && a.fields.every(isSame);
  }
  return a.kind === b.kind || (isInteger(a) && isInteger(b));
}
