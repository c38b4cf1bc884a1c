import type { AtomicType } from '#schema';
import type { SqlColumn, TableColumn } from '#sql';
import { run, type PgClient, type PgField, type Result } from './connection.js';

/** A Postgres type, as far as it matters here. */
export type PgType =
  | {
      readonly kind: 'atom';
      readonly type: AtomicType;
      readonly oid: number;
      readonly modifier: number;
    }
  /** Without a precision that Spark has. */
  | { readonly kind: 'numeric'; readonly scale: number | undefined }
  | { readonly kind: 'json'; readonly name: 'json' | 'jsonb' }
  | { readonly kind: 'array'; readonly element: PgType }
  | { readonly kind: 'unsupported'; readonly name: string };

export type PgColumn = SqlColumn<PgType>;

// The fixed OIDs of pg_type.dat.
const ATOMS = new Map<number, AtomicType>([
  [16, { kind: 'boolean' }],
  [17, { kind: 'binary' }],
  [20, { kind: 'long' }],
  [21, { kind: 'short' }],
  [23, { kind: 'integer' }],
  [26, { kind: 'long' }],
  [700, { kind: 'float' }],
  [701, { kind: 'double' }],
  [1082, { kind: 'date' }],
  [1114, { kind: 'timestamp_ntz' }],
  [1184, { kind: 'timestamp' }],
  ...[19, 25, 1042, 1043, 2950].map((oid) => [oid, { kind: 'string' }] as const),
]);
const [JSON_OID, JSONB_OID] = [114, 3802];
const NUMERIC = 1700;
const RECORD = 2249;

export async function hasTable(client: PgClient, quotedTable: string): Promise<boolean> {
  const [[found]] = (await run(client, 'SELECT pg_catalog.to_regclass($1)::text', [quotedTable]))
    .rows;
  return found !== null;
}

export interface PgTableColumn extends TableColumn<PgType> {
  readonly copiesAsInserted: boolean;
}

// COPY heeds no rule, takes no view, is refused under row security, overrides GENERATED ALWAYS,
// and reads a bare number by an interval's fields. A view's column may have its table's default.
const TABLE_COLUMNS = `SELECT attname, atttypid, atttypmod,
    (atthasdef OR attidentity <> '' OR typdefault IS NOT NULL OR relkind = 'v')::text AS defaults,
    (relkind IN ('r', 'p') AND NOT relhasrules AND NOT pg_catalog.row_security_active(attrelid)
      AND attidentity <> 'a' AND attgenerated = ''
      AND (greatest(atttypmod, typtypmod) < 0 OR
        'interval'::pg_catalog.regtype NOT IN (atttypid, typelem, typbasetype)))::text AS copies
  FROM pg_catalog.pg_attribute
  JOIN pg_catalog.pg_class c ON c.oid = attrelid JOIN pg_catalog.pg_type t ON t.oid = atttypid
  WHERE attrelid = $1::pg_catalog.regclass AND attnum > 0 AND NOT attisdropped ORDER BY attnum`;

/** Asks the catalog, since a role that may insert into a table need not be allowed to read it. */
export async function columnsOfTable(
  client: PgClient,
  quotedTable: string,
): Promise<PgTableColumn[]> {
  const { rows } = await run(client, TABLE_COLUMNS, [quotedTable]);
  const fields = rows.map(([name, oid, modifier]) => ({
    name: String(name),
    dataTypeID: Number(oid),
    dataTypeModifier: Number(modifier),
  }));
  return (await describeFields(client, fields)).map((column, at) => {
    const [hasDefault, copiesAsInserted] = rows[at].slice(3).map((flag) => flag === 'true');
    return { ...column, hasDefault, copiesAsInserted };
  });
}

/** A result's columns. Types that are not built in are looked up. */
export async function describeFields(
  client: PgClient,
  fields: readonly PgField[],
): Promise<PgColumn[]> {
  const entries = new Map<number, Result['rows'][number]>();
  const typeOf = async (oid: number, modifier: number): Promise<PgType> => {
    const known = builtIn(oid, modifier);
    if (known) return known;
    const columns = 'typname, typtype, typcategory, typelem, typdelim, typbasetype, typtypmod';
    const entry =
      entries.get(oid) ??
      (await run(client, `SELECT ${columns} FROM pg_catalog.pg_type WHERE oid = $1`, [oid]))
        .rows[0];
    entries.set(oid, entry);

    const [name, kind, category, element, delimiter, base, baseModifier] = entry;
    if (kind === 'd') return typeOf(Number(base), Number(baseModifier));
    const isList = category === 'A' && delimiter === ',' && name?.startsWith('_');
    if (isList) return { kind: 'array', element: await typeOf(Number(element), modifier) };
    if (kind === 'c' || oid === RECORD) return { kind: 'unsupported', name: 'record' };
    // Enums, times of day, intervals, addresses, ranges and the rest have only their text.
    return { kind: 'atom', type: { kind: 'string' }, oid, modifier };
  };

  const columns: PgColumn[] = [];
  for (const { name, dataTypeID, dataTypeModifier } of fields)
    columns.push({ name, type: await typeOf(dataTypeID, dataTypeModifier) });
  return columns;
}

function builtIn(oid: number, modifier: number): PgType | undefined {
  const type = ATOMS.get(oid);
  if (type) return { kind: 'atom', type, oid, modifier };
  if (oid === JSON_OID || oid === JSONB_OID)
    return { kind: 'json', name: oid === JSON_OID ? 'json' : 'jsonb' };
  if (oid !== NUMERIC) return undefined;
  if (modifier < 0) return { kind: 'numeric', scale: undefined };
  // After 4 is taken off, the precision is the high half, and the scale the low 11 bits, signed.
  const [precision, scale] = [(modifier - 4) >> 16, ((modifier - 4) << 21) >> 21];
  if (precision > 38 || scale < 0 || scale > precision) return { kind: 'numeric', scale };
  return { kind: 'atom', type: { kind: 'decimal', precision, scale }, oid, modifier };
}
