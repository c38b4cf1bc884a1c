import type { DuckDBType } from '@duckdb/node-api';
import { decimal, structOf } from '#dataset';
import type { DataType, SimpleKind } from '#schema';
import type { Driver } from './driver.js';

/** The type that each of DuckDB's is cast to. A HUGEINT is what it makes of `sum`, and Spark a BIGINT. */
const KINDS: Readonly<Partial<Record<string, SimpleKind>>> = {
  SQLNULL: 'void',
  BOOLEAN: 'boolean',
  TINYINT: 'byte',
  SMALLINT: 'short',
  UTINYINT: 'short',
  INTEGER: 'integer',
  USMALLINT: 'integer',
  BIGINT: 'long',
  UINTEGER: 'long',
  HUGEINT: 'long',
  FLOAT: 'float',
  DOUBLE: 'double',
  VARCHAR: 'string',
  UUID: 'string',
  ENUM: 'string',
  BLOB: 'binary',
  DATE: 'date',
  TIMESTAMP_TZ: 'timestamp',
  TIMESTAMP: 'timestamp_ntz',
  TIMESTAMP_S: 'timestamp_ntz',
  TIMESTAMP_MS: 'timestamp_ntz',
};

export function dataTypeOfDuck(driver: Driver, type: DuckDBType): DataType {
  const { DuckDBTypeId: Id } = driver.api;
  const convert = (part: DuckDBType): DataType => dataTypeOfDuck(driver, part);
  // eslint-disable-next-line @typescript-eslint/switch-exhaustiveness-check -- any other of DuckDB's types is unsupported
  switch (type.typeId) {
    case Id.DECIMAL:
      return decimal(type.width, type.scale);
    case Id.UBIGINT:
      return decimal(20, 0);
    case Id.LIST:
    case Id.ARRAY:
      return { kind: 'array', elementType: convert(type.valueType), containsNull: true };
    case Id.MAP: {
      const [keyType, valueType] = [type.keyType, type.valueType].map(convert);
      return { kind: 'map', keyType, valueType, valueContainsNull: true };
    }
    case Id.STRUCT:
      return structOf(type.entryNames.map((name, at) => [name, convert(type.entryTypes[at])]));
    default: {
      const kind = KINDS[Id[type.typeId]];
      return kind ? { kind } : { kind: 'unsupported', name: type.toString() };
    }
  }
}
