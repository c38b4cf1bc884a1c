import { randomUUID } from 'node:crypto';
import { columnName, coreOfType, decoded, fetchedValues, runStep, structOf } from '#dataset';
import type { Fetch, RowType, Step } from '#dataset';
import { rowEncoder, type Batch } from '#encoder';
import { inferSchema, nullable, readParts, type Part, type ReadOptions } from '#files';
import { encodeLists } from '#formats';
import { parameterRows, type PgType } from '#postgres';
import type { StructType } from '#schema';
import { cellTexts, type CsvCells } from './csv-cells.js';
import { isShown, partAt, rowsIn } from './inputs.js';
import { isStreaming, runStreaming, type StreamingJob } from './streaming.js';
import { collecting, warningsIn } from './warnings.js';

/** Rows of a file's path and its bytes. The folders after the first `depth` may be partitions. */
interface Files {
  readonly options: ReadOptions;
  readonly depth: number;
}

/** What Node does with one partition on an executor. */
export type Job =
  | Step
  | StreamingJob
  | (Files & { readonly kind: 'read' | 'warnings'; readonly output: RowType })
  | (Files & { readonly kind: 'infer' })
  | (Pick<Fetch, 'types' | 'output'> & { readonly kind: 'fromPostgres' })
  /** It adds a column that tells this run of the task from any other. */
  | { readonly kind: 'toPostgres'; readonly input: RowType; readonly types: readonly PgType[] }
  | (CsvCells & { readonly kind: 'toCsv'; readonly input: RowType });

export function textSchema(count: number): StructType {
  return structOf(Array.from({ length: count }, (_, at) => [columnName(at), { kind: 'string' }]));
}

export async function* runJob(job: Job, batches: AsyncIterable<Batch>): AsyncGenerator<Batch> {
  switch (job.kind) {
    case 'read': {
      const core = coreOfType(job.output);
      for await (const part of partsIn(batches, job))
        yield* encodeLists(readParts([part], core, job.options), core);
      return;
    }
    case 'warnings':
      for await (const part of partsIn(batches, job)) {
        const warnings = await warningsIn(part, coreOfType(job.output), job.options);
        for (const warning of warnings) yield textBatch(1, [[JSON.stringify(warning)]]);
      }
      return;
    case 'infer': {
      const [options, warnings] = collecting(job.options);
      const schema = await inferSchema(partsIn(batches, job), options, nullable);
      yield textBatch(1, [[JSON.stringify({ schema, warnings })]]);
      return;
    }
    case 'fromPostgres':
      yield* encodeLists(
        fetchedValues(job, rowsIn<string | null>(batches)),
        coreOfType(job.output),
      );
      return;
    case 'toPostgres': {
      const core = coreOfType(job.input);
      const columns = job.types.map((type) => ({ name: '', type }));
      const attempt = randomUUID();
      for await (const batch of encodeLists(decoded(batches, core), core)) {
        for (const rows of parameterRows(batch, core, columns, 0))
          yield textBatch(
            columns.length + 1,
            rows.map((row) => [...row, attempt]),
          );
      }
      return;
    }
    case 'toCsv': {
      const core = coreOfType(job.input);
      for await (const batch of encodeLists(decoded(batches, core), core)) {
        yield textBatch(core.schema.fields.length, cellTexts(batch, core.target, job));
      }
      return;
    }
    default:
      yield* isStreaming(job) ? runStreaming(job, batches) : runStep(job, batches);
  }
}

async function* partsIn(batches: AsyncIterable<Batch>, { depth }: Files): AsyncGenerator<Part> {
  for await (const rows of rowsIn(batches)) {
    for (const [path, content] of rows as [string, Uint8Array][])
      if (isShown(path, depth)) yield partAt(path, depth, content);
  }
}

function textBatch(width: number, rows: readonly (readonly (string | null)[])[]): Batch {
  const encoder = rowEncoder(textSchema(width));
  return encoder.toColumns(rows.map(encoder.fromRow));
}
