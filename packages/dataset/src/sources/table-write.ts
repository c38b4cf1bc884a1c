import { isNullable, rowShapeOf } from '#encoder';
import { checkOptions } from '#schema';
import { IF_EXISTS, externalTable, upsertPlanOf } from '#sql';
import type { IfExists, SqlSource, TableName, TableWrite, UpsertOptions } from '#sql';
import { coreOfType, fieldsOf, type RowType } from '../row-type.js';
import { CONNECTORS, DATABASE_SCHEMES } from './connectors.js';

export interface TableWriteOptions<T> {
  readonly table?: TableName | undefined;
  /** A row whose keys are in the table updates that one. A new table gets them as its primary key. */
  readonly upsert?: UpsertOptions<T> | undefined;
  /** The driver's, for a `jdbc:` URL. */
  readonly properties?: Readonly<Record<string, string>> | undefined;
}

/** Checks the options of a write to a database. */
export function tableWrite(
  source: SqlSource,
  url: string,
  type: RowType,
  options: TableWriteOptions<unknown> & { readonly ifExists?: string | undefined },
  signal: AbortSignal,
): TableWrite {
  const connector = CONNECTORS.find((one) => one === source);
  if (!connector) {
    throw new TypeError(
      'a jdbc: URL can only be read, since an unknown database may round what it is given, or keep ' +
        `a part of it; write to ${DATABASE_SCHEMES}, or use Spark's own writer in db.sql`,
    );
  }
  checkOptions(options, {
    table: 'any',
    properties: 'object',
    upsert: 'object',
    ifExists: IF_EXISTS,
  });
  const { table, properties, upsert, ifExists = upsert ? 'append' : 'error' } = options;
  const core = coreOfType(type);
  return {
    table: externalTable(connector, url, { table, properties }),
    core,
    ifExists: ifExists as IfExists,
    upsert: upsert && upsertPlanOf(core, upsert),
    optional: fieldsOf(rowShapeOf(type.shape)).flatMap((field, at) =>
      field.optional && !isNullable(field.shape) ? [at] : [],
    ),
    signal,
  };
}
