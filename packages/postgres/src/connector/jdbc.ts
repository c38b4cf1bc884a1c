// Datasets on Postgres from Spark. JDBC carries only the server's text, which `PG_TYPES` reads and
// writes on the executors.
import type { StructField } from '#schema';
import { noTable, splitUrl, type ExternalTable, type JdbcAccess, type JdbcSession } from '#sql';
import { columnsOfTable, describeFields, hasTable } from '../catalog.js';
import type { PgColumn, PgType } from '../catalog.js';
import { quoteIdentifier } from '../table.js';
import { SessionClient, textLiteral } from './session-client.js';
import { writeStaged } from './staged-write.js';

export const PG_JDBC: JdbcAccess<PgType> = {
  connection,
  literal: textLiteral,
  // Unlike a cast, format() spells a value as the server sends it.
  asText: (column) => `CASE WHEN ${column} IS NOT NULL THEN format('%s', ${column}) END`,
  describe,
  write: writeStaged,
};

function connection(url: string): Record<string, string> {
  // Without it, the driver would say that each value is a varchar.
  const { login, address } = splitUrl(url, { stringtype: 'unspecified' });
  return { ...login, url: `jdbc:postgresql://${address}`, driver: 'org.postgresql.Driver' };
}

async function describe(session: JdbcSession, { name, from }: ExternalTable): Promise<PgColumn[]> {
  const client = new SessionClient(session);
  if (name !== undefined) {
    if (await hasTable(client, from)) return columnsOfTable(client, from);
    throw noTable(from);
  }
  const { fields } = await session.schemaOf(`SELECT * FROM ${from}`);
  const oids = fields.map(({ name }, at) => `pg_typeof(q.${quoteIdentifier(name)})::oid AS c${at}`);
  const [row] = await client.rows(
    `SELECT ${oids.join(', ')} FROM (SELECT) AS one LEFT JOIN (SELECT * FROM ${from} LIMIT 0) AS q ON true`,
  );
  const described = fields.map((field, at) => ({
    name: field.name,
    dataTypeID: Number(row[at]),
    dataTypeModifier: modifierOf(field),
  }));
  return describeFields(client, described);
}

/** Spark gives a numeric without a precision one of its own choice, but keeps the driver's scale too. */
function modifierOf({ type, metadata }: StructField): number {
  const number = type.kind === 'array' ? type.elementType : type;
  if (number.kind !== 'decimal' || metadata.scale !== number.scale) return -1;
  return ((number.precision << 16) | number.scale) + 4;
}
