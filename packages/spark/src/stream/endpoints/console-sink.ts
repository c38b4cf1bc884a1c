import { encoderOfType } from '#dataset';
import { printBatch, type ConsoleSink } from '#stream';
import { typedRows, type Cluster } from '../../cluster.js';
import { observed } from '../../connect/index.js';
import { BYTE_ROWS } from '../../executor/streaming.js';
import { ROWS_OUT, type SparkSink } from '../endpoint.js';

/** Spark's console is the server's. The rows come here in its reports of progress instead. */
export function consoleSink(cluster: Cluster, sink: ConsoleSink): SparkSink {
  const count = sink.numRows + 1;
  const job = { kind: 'firstToBytes', input: sink.type, count, streaming: true } as const;
  const first = `array_join(slice(collect_list(hex(c0)), 1, ${count}), ',') AS first`;
  return {
    write: (plan, start) =>
      cluster.withWriter(plan, undefined, async (writer) => {
        const rows = await cluster.pipe(
          typedRows(writer, plan),
          plan.schema,
          job,
          BYTE_ROWS.schema,
        );
        return start(observed(rows, ROWS_OUT, ['count(*) AS count', first]), {
          format: 'noop',
          options: {},
        });
      }),
    onCommit(batch, { observedMetrics }) {
      if (batch.rowsOut === 0) return;
      const { fromBytes } = encoderOfType(sink.type);
      const texts = (observedMetrics?.[ROWS_OUT]?.values[1] as string).split(',');
      const values = texts.map((hex) => fromBytes(Buffer.from(hex, 'hex')));
      printBatch(sink, batch, values);
    },
  };
}
