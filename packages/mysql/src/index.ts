import type { SqlConnector } from '#sql';
import type { MysqlType } from './column-type.js';
import { NAME } from './connection.js';
import { MYSQL_DRIVER } from './connector/driver.js';
import { MYSQL_JDBC } from './connector/jdbc.js';
import { predicateSql } from './connector/predicate.js';
import { quoteName, quoteTable } from './table.js';
import { MYSQL_TYPES } from './values/types.js';

export const MYSQL: SqlConnector<MysqlType> = {
  name: NAME,
  // Spark's own reading of these servers rounds floats, and of `jdbc:mariadb:` gives names for values.
  schemes: ['mysql', 'mariadb', 'jdbc:mysql', 'jdbc:mariadb'],
  quoteName,
  quoteTable,
  predicate: predicateSql,
  types: MYSQL_TYPES,
  driver: MYSQL_DRIVER,
  jdbc: MYSQL_JDBC,
};
