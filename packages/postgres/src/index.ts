import type { SqlConnector } from '#sql';
import type { PgType } from './catalog.js';
import { PG_DRIVER } from './connector/driver.js';
import { PG_JDBC } from './connector/jdbc.js';
import { predicateSql } from './connector/predicate.js';
import { quoteIdentifier, quoteTable } from './table.js';
import { PG_TYPES } from './types.js';

export { createTableSql } from './table.js';

export const POSTGRES: SqlConnector<PgType> = {
  name: 'Postgres',
  schemes: ['postgres', 'postgresql'],
  quoteName: quoteIdentifier,
  quoteTable,
  predicate: predicateSql,
  types: PG_TYPES,
  driver: PG_DRIVER,
  jdbc: PG_JDBC,
};
