import { describeValue } from '#errors';
import { formatDdl } from './format-ddl.js';
import { formatTree } from './format-tree.js';
import { parseDdl } from './parse-ddl.js';
import { fromSparkJson, invalid, toSparkJson } from './spark-json.js';
import type { StructType } from './types.js';

export type SchemaFormat = 'ddl' | 'json' | 'tree';

/** Reads a schema from DDL, or from Spark's JSON as text or as an object. */
export function parseSchema(source: string | object): StructType {
  if (typeof source !== 'string') return fromSparkJson(source);
  return source.trimStart().startsWith('{') ? fromSparkJson(parseJson(source)) : parseDdl(source);
}

/** Writes a schema as Spark's `toDDL`, `json` or `treeString` would. */
export function formatSchema(schema: StructType, as: SchemaFormat): string {
  switch (as) {
    case 'ddl':
      return formatDdl(schema);
    case 'json':
      return JSON.stringify(toSparkJson(schema));
    case 'tree':
      return formatTree(schema);
    default:
      throw new TypeError(`formatSchema writes 'ddl', 'json' or 'tree', not ${describeValue(as)}`);
  }
}

/** Like `parseSchema`, but takes `''`, which is how a schema without columns is written as DDL. */
export function toStructType(source: StructType | string): StructType {
  return source === '' ? { kind: 'struct', fields: [] } : parseSchema(source);
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text.trimStart());
  } catch (error) {
    throw invalid((error as SyntaxError).message, []);
  }
}
