import type { ReadOptions } from '#files';
import {
  columnsOfTable,
  createTableSql,
  destinations,
  hasTable,
  quoteIdentifier,
  quoteTable,
  typesOf,
  uniqueName,
} from '#postgres';
import type { PgField, TableName } from '#postgres';
import type { StructField, StructTarget } from '#schema';
import type { IfExists } from '../engine.js';
import type { Frame } from '../frame/frame.js';
import type { PostgresPlace } from '../places.js';
import { columnName } from '../plan/physical.js';
import type { Plan } from '../plan/plan.js';
import { coreOfType, type RowType } from '../row-type.js';
import { PostgresScan } from '../sources/postgres.js';
import { noTable, tableExists } from '../tables.js';
import { typedRows, type Cluster } from './cluster.js';
import { write } from './connect/index.js';
import { textSchema } from './executor/jobs.js';
import { Jdbc, textLiteral } from './jdbc.js';

// JDBC carries only the server's own text, which the code of `rowsmith/postgres` reads and writes
// on the executors. Spark's conversions would round a numeric, and know nothing of jsonb.

const FETCH_SIZE = '10000';

export async function readPostgres(
  cluster: Cluster,
  { url, from, table }: PostgresPlace,
  type: RowType | undefined,
  options: ReadOptions,
): Promise<Plan> {
  const jdbc = new Jdbc(cluster, url);
  if (table !== undefined && !(await hasTable(jdbc, from))) throw noTable(from);
  const { names, types } =
    table === undefined
      ? await columnsOfQuery(cluster, jdbc, from)
      : await columnsOfTable(jdbc, from);
  const scan = new PostgresScan(names, types, type, options);
  return cluster.addSource(scan.schema, (demand) => {
    const { columns, where, types, output } = scan.fetch(demand, textLiteral);
    // Unlike a cast, format() spells a value as the server sends it.
    const texts = columns.map(
      (sql, at) =>
        `CASE WHEN ${sql} IS NOT NULL THEN format('%s', ${sql}) END AS ${columnName(at)}`,
    );
    const rows = jdbc.relation(`SELECT ${texts.join(', ') || 'true AS c0'} FROM ${from}${where}`, {
      fetchsize: FETCH_SIZE,
    });
    return cluster.pipe(
      rows,
      textSchema(columns.length),
      { kind: 'fromPostgres', types, output },
      scan.schema,
    );
  });
}

async function columnsOfQuery(
  cluster: Cluster,
  jdbc: Jdbc,
  from: string,
): ReturnType<typeof columnsOfTable> {
  const { fields } = await cluster.session.schemaOf(jdbc.relation(`SELECT * FROM ${from}`));
  const oids = fields.map(
    ({ name }, at) => `pg_typeof(q.${quoteIdentifier(name)})::oid AS ${columnName(at)}`,
  );
  const [row] = await jdbc.textRows(
    `SELECT ${oids.join(', ')} FROM (SELECT) AS one LEFT JOIN (SELECT * FROM ${from} LIMIT 0) AS q ON true`,
  );
  const described = fields.map((field, at): PgField => ({
    name: field.name,
    dataTypeID: Number(row[at]),
    dataTypeModifier: modifierOf(field),
  }));
  return { names: fields.map(({ name }) => name), types: await typesOf(jdbc, described) };
}

/** Spark gives a numeric without a precision one of its own choice, but keeps the driver's scale too. */
function modifierOf({ type, metadata }: StructField): number {
  const number = type.kind === 'array' ? type.elementType : type;
  if (number.kind !== 'decimal' || metadata.scale !== number.scale) return -1;
  return ((number.precision << 16) | number.scale) + 4;
}

/** Tasks commit one by one, so they fill a table of their own, from which one transaction takes all. */
export async function writePostgres(
  cluster: Cluster,
  { plan, type }: Frame,
  { url, from, table = '' }: PostgresPlace,
  ifExists: IfExists,
  signal: AbortSignal,
): Promise<void> {
  const jdbc = new Jdbc(cluster, url);
  const core = coreOfType(type);
  const exists = await hasTable(jdbc, from);
  if (exists && ifExists === 'error') throw tableExists(from);
  const appended =
    exists && ifExists === 'append' ? await destinations(jdbc, from, core) : undefined;
  const names = appended?.map(({ name }) => quoteIdentifier(name));

  const stagingName: TableName =
    typeof table === 'string' ? uniqueName() : [table[0], uniqueName()];
  const staging = quoteTable(stagingName);
  const aliases = names?.map((name, at) => `${name} AS ${columnName(at)}`).join(', ');
  await jdbc.execute(
    [
      names
        ? `CREATE TABLE ${staging} AS SELECT ${aliases ?? ''} FROM ${from} WITH NO DATA`
        : createTableSql(stagingName, byPosition(core.target)),
    ],
    signal,
  );
  try {
    const types = (
      appended ?? (await columnsOfTable(jdbc, staging)).types.map((one) => ({ type: one }))
    ).map((one) => one.type);
    await cluster.withWriter(plan, signal, async (writer) => {
      const rows = typedRows(writer, plan);
      const texts = await cluster.pipe(
        rows,
        plan.schema,
        { kind: 'toPostgres', input: type, types },
        textSchema(types.length),
      );
      await cluster.session.command(
        write(texts, { format: 'jdbc', options: jdbc.destination(staging), mode: 'append' }),
        signal,
      );
    });
    const creation = [
      ...(exists ? [`DROP TABLE ${from}`] : []),
      createTableSql(table, core.target),
    ];
    const insertion = `INSERT INTO ${from}${names ? ` (${names.join(', ')})` : ''} SELECT * FROM ${staging}`;
    signal.throwIfAborted();
    await jdbc.execute([...(names ? [] : creation), insertion, `DROP TABLE ${staging}`]);
  } catch (error) {
    await jdbc.execute([`DROP TABLE IF EXISTS ${staging}`]).catch(() => undefined);
    throw error;
  }
}

function byPosition(target: StructTarget): StructTarget {
  return {
    ...target,
    fields: target.fields.map((field, at) => ({ ...field, names: [columnName(at)] })),
  };
}
