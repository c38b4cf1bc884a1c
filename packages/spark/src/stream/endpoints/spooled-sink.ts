// Spark's file sink commits each batch to a spool in the checkpoint, as one file of Arrow streams. This
// process hands it to the sink, and then deletes it. So whatever is in the spool is still to be delivered.
import { coreOfType } from '#dataset';
import { readParts } from '#files';
import { parseSchema } from '#schema';
import type { Receiver, SpooledSink } from '#stream';
import { typedRows, type Cluster } from '../../cluster.js';
import { observed, readSource, select, shuffledIntoOne, sql, where } from '../../connect/index.js';
import { cellRows } from '../../executor/inputs.js';
import { SPOOLED } from '../../executor/spool.js';
import { binaryFiles, exactPaths, hasLogged, unlessMissing } from '../../listing.js';
import { deletePath } from '../../publish.js';
import { ROWS_OUT, type SparkSink } from '../endpoint.js';

const STORED = parseSchema(
  'rank STRING, task INT, serial INT, count INT, bytes BINARY, batch BIGINT',
);

function batchesOf(files: readonly string[]): number[] {
  const batches = new Set(files.map((file) => Number(/batch=(\d+)\/[^/]*$/.exec(file)?.[1])));
  return [...batches].sort((a, b) => a - b);
}

export function spooledSink(
  cluster: Cluster,
  sink: SpooledSink,
  checkpoint: string,
  signal: AbortSignal,
): SparkSink {
  const spool = `${checkpoint}/spool`;
  const paths = exactPaths([{ file: spool }]);
  const core = coreOfType(sink.type);
  // Through the sink's log, which leaves out the files of failed tasks. A missing file has been delivered.
  const options = { ignoreMissingFiles: 'true' };
  const logged = readSource({ format: 'parquet', paths, schema: STORED, options });
  let receiver: Receiver | undefined;

  async function deliver(batch: number): Promise<void> {
    await cluster.withSnapshot(where(logged, `batch = ${batch}`), signal, async (view) => {
      const ordered = sql(`SELECT bytes FROM ${view} ORDER BY rank, task, serial`);
      async function* lists(): AsyncGenerator<unknown[]> {
        for await (const rows of cellRows<Uint8Array>(
          cluster.batches(ordered, undefined, signal),
        )) {
          for (const [content] of rows)
            yield* readParts([{ file: undefined, content, partition: new Map() }], core, {
              format: 'arrow',
            });
        }
      }
      const hasRows = (await cluster.rows(sql(`SELECT 1 FROM ${view} LIMIT 1`), signal)).length > 0;
      if (hasRows) await receiver?.receive(batch, lists());
    });
    await deletePath(cluster, `${spool}/batch=${batch}`);
  }

  async function waiting(): Promise<number[]> {
    const files = select(binaryFiles([`${paths[0]}/batch=*`]), ['path']);
    const found = (await unlessMissing(cluster.rows<string>(files, signal))) ?? [];
    return batchesOf(found.map(([file]) => file));
  }

  /** The log still names the files that were delivered and deleted. */
  async function lastDelivered(): Promise<number> {
    if (!(await hasLogged(cluster, spool))) return -1;
    const [first = Infinity] = await waiting();
    const batches = batchesOf(await cluster.session.inputFiles(logged));
    return batches.filter((batch) => batch < first).at(-1) ?? -1;
  }

  return {
    isOrdered: true,
    hasCommitted: (batch) => hasLogged(cluster, spool, `${batch}`),
    async check({ id, batch }) {
      receiver = await sink.connect({ id, batch, lastDelivered }, signal);
      return undefined;
    },
    write: (plan, start) =>
      cluster.withWriter(plan, undefined, async (writer) => {
        const isRanked = plan.schema.fields.length > core.schema.fields.length;
        const job = { kind: 'toSpool', input: sink.type, isRanked, streaming: true } as const;
        const packed = await cluster.pipe(
          typedRows(writer, plan),
          plan.schema,
          job,
          SPOOLED.schema,
        );
        const named = SPOOLED.schema.fields.map(({ name }, at) => `c${at} AS ${name}`);
        const rows = select(packed, [...named, 'spark_partition_id() AS task']);
        const counted = observed(shuffledIntoOne(rows), ROWS_OUT, [
          'coalesce(sum(count), 0) AS count',
        ]);
        return start(counted, {
          format: 'parquet',
          options: {},
          path: spool,
          partitionBy: ['batch'],
        });
      }),
    async publish(upTo) {
      for (const batch of await waiting()) if (batch <= upTo) await deliver(batch);
    },
    close: async () => receiver?.close?.(),
  };
}
