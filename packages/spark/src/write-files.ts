import { columnName, columnNodes, condition, coreOfType, guarded, literal } from '#dataset';
import type { Frame, Guard, Plan } from '#dataset';
import { SchemaError, type Path } from '#errors';
import { outputOf, partitionKeys, type WriteOptions } from '#files';
import { isAtomTarget, isText, partsOf, type Target } from '#schema';
import { typedRows, type Cluster } from './cluster.js';
import { select, type Relation } from './connect/index.js';
import { checkDestination, type Occupant } from './destination.js';
import { SPARK } from './dialect.js';
import { textSchema } from './executor/jobs.js';
import { writeFolder } from './publish.js';
import { unsupported } from './unsupported.js';

const TIME = "yyyy-MM-dd'T'HH:mm:ss.SSSSSS";
const JSON_OPTIONS = {
  timestampFormat: `${TIME}XXX`,
  timestampNTZFormat: TIME,
  ignoreNullFields: 'false',
};
const CSV_OPTIONS = {
  escape: '"',
  ignoreLeadingWhiteSpace: 'false',
  ignoreTrailingWhiteSpace: 'false',
};

/** How Spark is to write a frame. */
export interface FileWriter {
  /** The frame's plan, with the checks that its encoder would have made. */
  readonly plan: Plan;
  /** What to write, given the rows of `plan`. */
  cells(rows: Relation): Promise<Relation>;
  readonly target: { format: string; options: Record<string, string>; partitionBy: string[] };
}

/** Each write makes a folder. */
export async function writeFiles(
  cluster: Cluster,
  frame: Frame,
  path: string,
  options: WriteOptions,
  signal: AbortSignal,
): Promise<void> {
  const files = fileWriter(cluster, frame, path, options);
  const { format } = outputOf(path, options);
  const { partitionBy } = files.target;
  const { ifExists = 'error' } = options;
  const check = (): Promise<Occupant> =>
    checkDestination(cluster, path, frame.type, { ...options, format, partitionBy });
  const found = await check();
  await cluster.withWriter(files.plan, signal, async (writer, plan) => {
    const cells = await files.cells(typedRows(writer, plan));
    await writeFolder(
      cluster,
      { path, cells, target: files.target, ifExists, found, check },
      signal,
    );
  });
}

/** Spark's own writers, set so that `readRows` reads the same values back. */
export function fileWriter(
  cluster: Cluster,
  frame: Frame,
  path: string,
  options: WriteOptions,
): FileWriter {
  const { format, sep, isGzip } = outputOf(path, options);
  if (format === 'arrow')
    throw unsupported("format: 'arrow'", 'it has no such writer; use Parquet');
  if (options.spreadsheet) throw unsupported('spreadsheet', 'collect the rows, and use writeRows');
  if (options.compression === 'brotli')
    throw unsupported("compression: 'brotli'", 'it lacks that codec');
  const core = coreOfType(frame.type);
  const { fields } = core.schema;
  if (format.startsWith('json'))
    for (const { label, target } of core.target.fields) checkJson(target, [label]);

  const keys = partitionKeys(core, options.partitionBy ?? []);
  const { header = true, nullValue = '' } = options;
  const compression =
    options.compression ?? (format === 'parquet' ? 'snappy' : isGzip ? 'gzip' : 'none');
  const csvOptions = { ...CSV_OPTIONS, sep, nullValue, header: String(header) };
  const plan = guarded(
    frame.plan,
    keys.flatMap((at) => keyGuards(frame.plan, at)),
  );
  return {
    plan,
    async cells(rows) {
      const job = { kind: 'toCsv', input: frame.type, nullValue, keys } as const;
      return select(
        format === 'csv'
          ? await cluster.pipe(rows, plan.schema, job, textSchema(fields.length))
          : rows,
        fields.map(({ name }, at) => `${columnName(at)} AS ${SPARK.quote(name)}`),
      );
    },
    target: {
      format: format === 'jsonl' ? 'json' : format,
      options: {
        compression,
        ...(format === 'csv' ? csvOptions : format === 'parquet' ? {} : JSON_OPTIONS),
      },
      partitionBy: keys.map((at) => fields[at].name),
    },
  };
}

function keyGuards({ schema }: Plan, at: number): Guard[] {
  const { name, type } = schema.fields[at];
  if (type.kind === 'binary')
    throw unsupported(`partitionBy: ${name}`, 'it would take the bytes for text');
  const message = "an empty string cannot be a folder's name, since it would be read as null";
  if (!isText(type)) return [];
  return [
    [
      condition('=', columnNodes(schema)[at], literal(type, '')),
      { code: 'invalid_value', path: [name], message },
    ],
  ];
}

const PLAIN_KEYS = ['string', 'boolean', 'byte', 'short', 'integer', 'long'];

/** What Spark would write as other JSON than `writeRows` does, and so as other values. */
function checkJson(target: Target, path: Path): void {
  const hasOddKeys = target.kind === 'map' && !PLAIN_KEYS.includes(target.key.kind);
  if (hasOddKeys || (isAtomTarget(target) && target.holds === 'json')) {
    const message = hasOddKeys
      ? "a map's keys must be text or integers"
      : 'a @json value must never be a string';
    throw new SchemaError(
      'Spark cannot write this type as JSON',
      [{ code: 'unsupported_type', path, message }],
      { remedies: ['Write Parquet or CSV.'] },
    );
  }
  for (const part of partsOf(target)) checkJson(part, path);
}
