import { columnName, columnNodes, condition, coreOfType, withGuards, literal } from '#dataset';
import type { Frame, Guard, Plan } from '#dataset';
import { outputOf, partitionKeys, type WriteOptions } from '#files';
import { isText } from '#schema';
import { typedRows, type Cluster } from './cluster.js';
import { select, type Relation } from './connect/index.js';
import { checkDestination, type Existing } from './destination.js';
import { SPARK } from './dialect.js';
import { textSchema } from './executor/jobs.js';
import { WRITERS } from './formats.js';
import { writeFolder } from './publish.js';
import { checkStoreOptions, unsupported } from './unsupported.js';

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
  const { ifExists = 'error' } = options;
  const check = (): Promise<Existing> =>
    checkDestination(cluster, path, frame.type, outputOf(path, options), files.target.partitionBy);
  const found = await check();
  await cluster.withWriter(files.plan, signal, async (writer, plan) => {
    const cells = await files.cells(typedRows(writer, plan));
    await writeFolder(
      cluster,
      { path, cells, target: files.target, type: frame.type, ifExists, found, check },
      signal,
    );
  });
}

export function fileWriter(
  cluster: Cluster,
  frame: Frame,
  path: string,
  options: WriteOptions,
): FileWriter {
  checkStoreOptions(options);
  const output = outputOf(path, options);
  const core = coreOfType(frame.type);
  const { fields } = core.schema;
  const keys = partitionKeys(core, options.partitionBy ?? []);
  const { format, options: own, takesText } = WRITERS[output.format.name](output, core, keys);
  if (output.codec === 'brotli') throw unsupported("compression: 'brotli'", 'it lacks that codec');
  // Spark gzips a whole file only in a format that has no codecs of its own.
  const compression = output.format.codecs.length === 0 && output.isGzip ? 'gzip' : output.codec;

  const { nullValue = '' } = options;
  const plan = withGuards(
    frame.plan,
    keys.flatMap((at) => keyGuards(frame.plan, at)),
  );
  return {
    plan,
    async cells(rows) {
      const job = { kind: 'toCsv', input: frame.type, nullValue, keys } as const;
      return select(
        takesText ? await cluster.pipe(rows, plan.schema, job, textSchema(fields.length)) : rows,
        fields.map(({ name }, at) => `${columnName(at)} AS ${SPARK.quote(name)}`),
      );
    },
    target: {
      format,
      options: { compression, ...own },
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
