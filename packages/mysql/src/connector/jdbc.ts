// Datasets on MySQL from Spark, through MySQL's driver or MariaDB's. JDBC carries only the server's
// text, which `MYSQL_TYPES` reads and writes on the executors.
import type { StructField } from '#schema';
import {
  isJdbcUrl,
  splitUrl,
  type JdbcAccess,
  type JdbcMetadata,
  type JdbcSession,
  type SqlSession,
} from '#sql';
import { columnsOfTable } from '../catalog.js';
import { atomOf, isBoolean, isIntegral, parseType, type MysqlType } from '../column-type.js';
import { FOR_LOADS, setSql } from '../settings.js';
import { textLiteral } from '../table.js';
import { writeStaged } from './staged-write.js';

export const MYSQL_JDBC: JdbcAccess<MysqlType> = {
  connection,
  literal: textLiteral,
  asText,
  async describe(session, { name, from }) {
    if (name !== undefined) return columnsOfTable(withShow(session), name);
    const { fields } = await session.schemaOf(`SELECT * FROM ${from}`);
    return fields.map((field) => ({ name: field.name, type: typeOfJdbc(field) }));
  },
  write: (session, ...rest) => writeStaged(withShow(session), ...rest),
};

/** Each driver ignores what only the other knows. */
const PARAMETERS = {
  // Spark knows MySQL's quotes only by the scheme `jdbc:mysql`, which MariaDB's driver takes only so.
  permitMysqlScheme: 'true',
  characterEncoding: 'UTF-8',
  // Without it, MySQL's driver holds a whole result in memory, whatever the fetch size.
  useCursorFetch: 'true',
  allowMultiQueries: 'true',
  rewriteBatchedStatements: 'true',
};

function connection(given: string): Record<string, string> {
  const { login, address } = isJdbcUrl(given)
    ? { login: {}, address: given.replace(/^jdbc:\w+:/i, '') }
    : splitUrl(given, {});
  // Spark's writer runs no `sessionInitStatement`, and in one mode an empty string is a null.
  const [, variables = ''] = /[?&]sessionVariables=([^&]+)/.exec(address) ?? [];
  const own = Object.entries({
    ...PARAMETERS,
    sessionVariables: `${variables}${variables && ','}sql_mode=STRICT_ALL_TABLES`,
  });
  const parameters = own.map(([name, value]) => `${name}=${value}`).join('&');
  const url = `jdbc:mysql:${isJdbcUrl(given) ? '' : '//'}${address}${address.includes('?') ? '&' : '?'}${parameters}`;
  return { ...login, url, sessionInitStatement: `${setSql(FOR_LOADS)}, autocommit = 1` };
}

/** Spark would wrap a SHOW in a SELECT of its own, which is made a comment. */
function withShow(session: JdbcSession): SqlSession {
  return {
    rows: (sql) =>
      sql.startsWith('SHOW') ? session.rows('', { prepareQuery: `${sql} -- ` }) : session.rows(sql),
    execute: (statements, signal) => session.execute(statements, signal),
  };
}

function asText(column: string, type: MysqlType): string {
  const { kind } = atomOf(type);
  // A function gives null for a result that is longer than `max_allowed_packet`.
  if (kind === 'binary' || type.name === 'bit') {
    const tooLong = "'more than max_allowed_packet'";
    const hex = `HEX(CAST(${column} AS BINARY))`;
    return `IF(${column} IS NULL, NULL, COALESCE(${hex}, ${tooLong}))`;
  }
  // Spark would pad a CHAR with spaces.
  if (/^(varchar|\w*text|json|document)$/.test(type.name)) return column;
  // One from a query may be a BIT.
  if (isBoolean(type)) return `CAST(${column} + 0 AS CHAR)`;
  // As text, a FLOAT has only six digits.
  return `CAST(${column}${kind === 'float' ? ' * 1e0' : ''} AS CHAR)`;
}

/** Spark keeps the driver's name of a query's column type, and of its size only a decimal's. */
function typeOfJdbc({ type, metadata }: StructField): MysqlType {
  const { jdbcClientType = '', isSigned, scale } = metadata as JdbcMetadata;
  // Both drivers may call a `tinyint(1)` a BIT.
  if (type.kind === 'boolean') return parseType('tinyint(1)');
  const named = parseType(jdbcClientType.replace(/^integer/i, 'int'));
  if (isIntegral(named)) return { ...named, isUnsigned: !isSigned };
  if (type.kind !== 'decimal') return named;
  // Spark cuts a precision down to 38, so that one may stand for any more.
  return { ...named, size: type.precision < 38 ? type.precision : 65, scale };
}
