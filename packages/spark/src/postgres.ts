import { PostgresScan, columnName, coreOfType, fieldsOf, noTable, tableExists } from '#dataset';
import type { Frame, IfExists, PostgresPlace, RowType } from '#dataset';
import { isNullable, rowShapeOf } from '#encoder';
import { UnknownOutcome } from '#errors';
import type { ReadOptions } from '#files';
import { columnsOfTable, columnsWithDefaults, createTableSql, destinations } from '#postgres';
import { hasTable, quoteIdentifier, quoteTable, typesOf, uniqueName } from '#postgres';
import type { PgField, TableName } from '#postgres';
import type { StructField, StructTarget } from '#schema';
import { typedRows, type Cluster } from './cluster.js';
import { select, write } from './connect/index.js';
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
): Promise<Frame> {
  const jdbc = new Jdbc(cluster, url);
  if (table !== undefined && !(await hasTable(jdbc, from))) throw noTable(from);
  const { names, types } =
    table === undefined
      ? await columnsOfQuery(cluster, jdbc, from)
      : await columnsOfTable(jdbc, from);
  const scan = new PostgresScan(names, types, type, options);
  const plan = cluster.addSource(scan.schema, (demand) => {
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
  return { plan, type: scan.type };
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
  { plan: given, type }: Frame,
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

  const [stagingName, fencedName] = [uniqueName(), uniqueName()];
  const beside = (name: string): TableName => (typeof table === 'string' ? name : [table[0], name]);
  const [staging, fenced] = [stagingName, fencedName].map((name) => quoteTable(beside(name)));
  const aliases = names?.map((name, at) => `${name} AS ${columnName(at)}`).join(', ');
  const count = names?.length ?? core.target.fields.length;
  const columns = Array.from({ length: count }, (_, at) => columnName(at));
  try {
    await jdbc.execute(
      [
        `DROP TABLE IF EXISTS ${staging}`,
        names
          ? `CREATE TABLE ${staging} AS SELECT ${aliases ?? ''} FROM ${from} WITH NO DATA`
          : createTableSql(beside(stagingName), byPosition(core.target)),
        `ALTER TABLE ${staging} ADD attempt text, ADD task int`,
      ],
      signal,
    );
    const types =
      appended?.map((one) => one.type) ??
      (await columnsOfTable(jdbc, staging)).types.slice(0, count);
    await cluster.withWriter(given, signal, async (writer, plan) => {
      const job = { kind: 'toPostgres', input: type, types } as const;
      const texts = await cluster.pipe(
        typedRows(writer, plan),
        plan.schema,
        job,
        textSchema(count + 1),
      );
      const marks = [`${columnName(count)} AS attempt`, 'spark_partition_id() AS task'];
      const rows = select(texts, [...columns, ...marks]);
      await cluster.session.command(
        write(rows, { format: 'jdbc', options: jdbc.destination(staging), mode: 'append' }),
        signal,
      );
    });
    signal.throwIfAborted();

    const creation = [
      ...(exists ? [`DROP TABLE ${from}`] : []),
      createTableSql(table, core.target),
    ];
    // A task that is lost just after its commit runs again, and adds its rows a second time.
    const once = `attempt IN (SELECT min(attempt) FROM ${staging} GROUP BY task)`;
    const staged = `${staging} WHERE ${once}`;
    const statements = [
      ...(appended
        ? await appendStatements(jdbc, from, appended, type, staged)
        : [...creation, `INSERT INTO ${from} SELECT ${columns.join(', ')} FROM ${staged}`]),
      `DROP TABLE ${staging}`,
    ];
    await jdbc.execute(statements).catch(async (error: unknown) => {
      // The transaction may have committed all the same, or be about to. It drops the staging table,
      // so once that has another name, it either has or never will.
      const isUndone = await jdbc
        .execute([`ALTER TABLE IF EXISTS ${staging} RENAME TO ${quoteIdentifier(fencedName)}`])
        .then(() => hasTable(jdbc, fenced))
        .catch(() => {
          throw new UnknownOutcome(`the write to ${from}`, error);
        });
      if (isUndone) throw error;
    });
  } catch (error) {
    await jdbc.execute([`DROP TABLE IF EXISTS ${staging}, ${fenced}`]).catch(() => undefined);
    throw error;
  }
}

/**
 * An absent field gets its column's default, as in `insert`. A SELECT cannot say DEFAULT, so rows
 * that lack the same fields have a statement that leaves those columns out.
 */
async function appendStatements(
  jdbc: Jdbc,
  table: string,
  columns: readonly { name: string }[],
  { shape }: RowType,
  staged: string,
): Promise<string[]> {
  const optional = fieldsOf(rowShapeOf(shape)).flatMap((field, at) =>
    field.optional && !isNullable(field.shape) ? [at] : [],
  );
  const withDefaults = optional.length > 0 ? await columnsWithDefaults(jdbc, table) : [];
  const tested = optional.filter((at) => withDefaults.includes(columns[at].name));
  const pattern = `concat(${["''", ...tested.map((at) => `${columnName(at)} IS NULL`)].join(', ')})`;
  const patterns =
    tested.length > 0 ? await jdbc.textRows(`SELECT DISTINCT ${pattern} FROM ${staged}`) : [['']];
  return patterns.map(([nulls]) => {
    const kept = [...columns.keys()].filter((at) => nulls?.[tested.indexOf(at)] !== 't');
    const names = kept.map((at) => quoteIdentifier(columns[at].name)).join(', ');
    const rows = `SELECT ${kept.map(columnName).join(', ')} FROM ${staged} AND ${pattern} = '${nulls ?? ''}'`;
    return `INSERT INTO ${table}${names && ` (${names})`} ${rows}`;
  });
}

function byPosition(target: StructTarget): StructTarget {
  return {
    ...target,
    fields: target.fields.map((field, at) => ({ ...field, names: [columnName(at)] })),
  };
}
