import type { DuckDBPreparedStatement } from '@duckdb/node-api';
import type { Parameter } from '#dataset';
import { daysOfDate, exactMomentOfText } from '#encoder';
import type { Driver } from './driver.js';

/** The statement casts each to its type, so any exact form will do. */
export function bindParameter(
  { api }: Driver,
  statement: DuckDBPreparedStatement,
  position: number,
  { type, cell }: Parameter,
): void {
  if (type.kind === 'date') return statement.bindDate(position, api.dateValue(daysOfDate(cell)));
  if (type.kind === 'timestamp' || type.kind === 'timestamp_ntz') {
    const { millis, micros } = exactMomentOfText(cell, type.kind === 'timestamp' ? 'Z' : '');
    const count = BigInt(millis) * 1000n + BigInt(micros);
    if (type.kind === 'timestamp')
      return statement.bindTimestampTZ(position, api.timestampTZValue(count));
    return statement.bindTimestamp(position, api.timestampValue(count));
  }
  if (cell instanceof Uint8Array)
    return statement.bindValue(position, api.blobValue(cell), api.BLOB);
  if (typeof cell === 'number') return statement.bindDouble(position, cell);
  // Not `bindVarchar`, which ends a text at its first NUL.
  const plain = cell as string | bigint | boolean;
  statement.bindValue(position, String(plain), api.VARCHAR);
}
