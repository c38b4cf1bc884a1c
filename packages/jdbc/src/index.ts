// Any database whose JDBC driver Spark has. Spark knows many dialects, so it writes the server's SQL,
// and the names, texts and filters here are Spark's own SQL.
import { queryFailure } from '#errors';
import { isInteger, quoteName } from '#schema';
import { joinSql, nameParts } from '#sql';
import type { ExternalTable, JdbcSession, Operand, Predicate, SqlColumn } from '#sql';
import type { SqlSource, SqlText } from '#sql';
import { JDBC_TYPES, typeOfField, type JdbcType } from './types.js';

const quoteStandard = (name: string): string => `"${name.replaceAll('"', '""')}"`;

export const JDBC: SqlSource<JdbcType> = {
  name: 'JDBC',
  schemes: ['jdbc'],
  quoteName: (name) => `\`${name.replaceAll('`', '``')}\``,
  quoteTable: (table) => nameParts(table).map(quoteStandard).join('.'),
  predicate,
  types: JDBC_TYPES,
  jdbc: {
    // A time without a zone would otherwise be taken to be in that of the executor.
    connection: (url) => ({ url, preferTimestampNTZ: 'true' }),
    literal: (text) => text,
    asText: (column, { type }) =>
      type.kind === 'binary' ? `hex(${column})` : `CAST(${column} AS STRING)`,
    describe,
    bySpark: {
      quoteName: quoteStandard,
      // A database folds the case of a name that was not quoted when the table was made.
      otherSpellings: (table) =>
        [(part: string) => part.toUpperCase(), (part: string) => part.toLowerCase()].map((fold) =>
          nameParts(table).map(fold).map(quoteStandard).join('.'),
        ),
      options(columns) {
        const texts = columns.filter(({ type }) => type.isFetchedAsText);
        return { customSchema: texts.map(({ name }) => `${quoteName(name)} STRING`).join() };
      },
    },
  },
};

async function describe(
  session: JdbcSession,
  { from }: ExternalTable,
): Promise<SqlColumn<JdbcType>[]> {
  const { fields } = await session.schemaOf(`SELECT * FROM ${from}`);
  // In a dialect that it does not know, Spark quotes names in a way that some databases take for text.
  const [[count]] = await session.rows(`SELECT COUNT(*) AS n FROM ${from} WHERE 1 = 0`, {
    customSchema: 'n STRING',
  });
  if (Number(count) !== 0) {
    const message =
      'Spark does not know its quotes, and would read each name in place of the values';
    const remedies = ['Register a JdbcDialect for it on the Spark server.'];
    throw queryFailure('cannot read this database', message, { remedies });
  }
  return fields.map((field) => ({ name: field.name, type: typeOfField(field) }));
}

/** Of an unknown server, only its integers are known to compare as Spark's do. */
function predicate({ op, operands }: Predicate<JdbcType>): SqlText | undefined {
  const termsOf = (operand: Operand<JdbcType>): (SqlText | undefined)[] => {
    if (operand.kind === 'column') {
      const { name, type } = operand.column;
      return [isInteger(type.type) ? [JDBC.quoteName(name)] : undefined];
    }
    const values = operand.kind === 'list' ? operand.items : [operand.value];
    return values.map((value) =>
      /^(number|bigint)$/.test(typeof value) ? [String(value)] : undefined,
    );
  };
  if (!isInteger(operands[0].type) || op === 'inList') return undefined;
  const [first, ...rest] = operands.flatMap(termsOf);
  if (op === 'isNull') return joinSql([first, ['IS NULL']], ' ');
  return joinSql([first, op === 'in' ? joinSql(rest, ', ') : rest[0]], ` ${op.toUpperCase()} `);
}
