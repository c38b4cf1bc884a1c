// A file that holds a schema, and no data.
import { readFileSync } from 'node:fs';
import { formatError } from '#errors';
import { parseSchema, type StructType } from '#schema';
import { UsageError } from './command.js';
import { localStats } from './local-stats.js';

/** No schema is this large, and data may be. */
const MOST_SCHEMA_BYTES = 2 ** 24;

/** DDL, or Spark's JSON. */
export function sparkSchemaIn(path: string): StructType | undefined {
  const stats = localStats(path);
  if (!stats?.isFile() || stats.size > MOST_SCHEMA_BYTES || !/\.(ddl|sql|schema|json)$/i.test(path))
    return undefined;
  const text = textIn(path);
  if (!/\.json$/i.test(path)) return parseSchema(text);

  let json: { type?: unknown; fields?: unknown } | null;
  try {
    json = JSON.parse(text) as typeof json;
  } catch {
    return undefined;
  }
  return json?.type === 'struct' && Array.isArray(json.fields) ? parseSchema(json) : undefined;
}

/** The JSON value in an `.avsc` file. Nothing, for any other name. */
export function avroSchemaIn(path: string): unknown {
  if (!/\.avsc$/i.test(path)) return undefined;
  if (!localStats(path)?.isFile())
    throw new UsageError('an .avsc must be a local file, and there is none of that name');
  try {
    return JSON.parse(withoutComments(textIn(path)));
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    throw formatError(`${path} is not JSON in UTF-8`, 'syntax', error.message);
  }
}

/** Java's parser allows them, so schemas have them. Blanks keep the position of a syntax error. */
function withoutComments(json: string): string {
  return json.replace(/"[^"\\]*(?:\\.[^"\\]*)*"|\/\/.*|\/\*[^]*?\*\//g, (token) =>
    token.startsWith('"') ? token : token.replace(/./g, ' '),
  );
}

function textIn(path: string): string {
  return new TextDecoder().decode(readFileSync(path));
}
