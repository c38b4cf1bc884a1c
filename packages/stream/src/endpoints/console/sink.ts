import { coreOfType, formatTable, type RowType } from '#dataset';
import { checkOptions } from '#schema';
import { JOB_RULES, checkCount, jobSettings } from '../../options.js';
import type { Destination, EndpointRequest, JobOptions } from '../../options.js';
import type { StreamProgress } from '../../pipeline.js';
import type { StagedBatch, StreamSink } from '../../sink.js';

export interface ConsoleSinkOptions extends JobOptions {
  readonly format: 'console';
  /** Without one, the job starts from nothing each time. */
  readonly checkpoint?: string | URL | undefined;
  /** How many rows of each batch to print; 20 by default. */
  readonly numRows?: number | undefined;
}

export interface ConsoleSink extends StreamSink {
  readonly kind: 'console';
  readonly type: RowType;
  readonly numRows: number;
}

export function toConsole({ engine, type, target }: EndpointRequest): Destination | undefined {
  if ((target as Partial<ConsoleSinkOptions> | undefined)?.format !== 'console') return undefined;
  const options = target as ConsoleSinkOptions;
  checkOptions(options, { ...JOB_RULES, format: ['console'], numRows: 'number' });
  const { numRows = 20 } = options;
  checkCount('numRows', numRows);
  const sink: ConsoleSink = {
    kind: 'console',
    // A batch is printed after its commit, and not again after a crash.
    guarantee: 'atMostOnce',
    type,
    numRows,
    open: () => Promise.resolve({ stage: (_, lists) => stage(sink, lists) }),
  };
  return { sink, ...jobSettings(engine, options) };
}

async function stage(
  sink: ConsoleSink,
  lists: AsyncIterable<readonly unknown[]>,
): Promise<StagedBatch> {
  let first: unknown[] = [];
  let rowsOut = 0;
  for await (const values of lists) {
    first = first.concat(values.slice(0, sink.numRows + 1 - first.length));
    rowsOut += values.length;
  }
  return {
    rowsOut,
    name: null,
    publish: (batch) => Promise.resolve(printBatch(sink, batch, first)),
  };
}

/** `values` are a batch's first rows, and one more if it has more. A batch of none is not shown. */
export function printBatch(
  { type, numRows }: ConsoleSink,
  { batch, rowsOut }: StreamProgress,
  values: readonly unknown[],
): void {
  if (rowsOut === 0) return;
  const core = coreOfType(type);
  const rows = values.map((value) => core.toRow(value));
  const count = `${rowsOut} ${rowsOut === 1 ? 'row' : 'rows'}`;
  console.log(`Batch ${batch}, ${count}\n${formatTable(core.schema, rows, numRows)}`);
}
