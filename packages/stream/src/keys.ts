// A key is stored as text, which is the same for every width of integer, and shows as it is in errors.
import type { RowValue } from '#encoder';
import { isInteger, type DataType } from '#schema';

export function keyText(cell: RowValue): string {
  if (cell instanceof Uint8Array) return JSON.stringify(Buffer.from(cell).toString('base64'));
  // -0 is spelt 0, so the two are one key, as in Spark.
  return typeof cell === 'string' || typeof cell === 'object' ? JSON.stringify(cell) : String(cell);
}

export function keyCell(text: string, { kind }: DataType): RowValue {
  if (text === 'null') return null;
  if (kind === 'boolean') return text === 'true';
  if (kind === 'long') return BigInt(text);
  if (!text.startsWith('"')) return Number(text);
  const plain = JSON.parse(text) as string;
  return kind === 'binary' ? new Uint8Array(Buffer.from(plain, 'base64')) : plain;
}

export function hasSameKeyText(a: DataType, b: DataType): boolean {
  if (a.kind === 'decimal' && b.kind === 'decimal') return a.scale === b.scale;
  return a.kind === b.kind || (isInteger(a) && isInteger(b));
}
