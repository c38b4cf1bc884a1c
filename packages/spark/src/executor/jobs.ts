import { randomUUID } from 'node:crypto';
import {
  CONNECTORS,
  SQL_SOURCES,
  columnName,
  coreOfType,
  decoded,
  fetchedBatches,
  runStep,
} from '#dataset';
import { structOf } from '#dataset';
import type { RowType, Step } from '#dataset';
import { rowEncoder, type Batch } from '#encoder';
import { checkFirstRecords, inferSchema, nullable, readParts } from '#files';
import type { Part, ReadOptions } from '#files';
import { encodeLists } from '#formats';
import type { StructType } from '#schema';
import { encodeRows, type SqlSource } from '#sql';
import { cellTexts, type CsvCells } from './csv-cells.js';
import { isVisible, partAt, cellRows } from './inputs.js';
import { isStreaming, runStreaming, type StreamingJob } from './streaming.js';
import { collecting, warningsIn } from './warnings.js';

/** Rows of a file's path and its bytes. The folders after the first `depth` may be partitions. */
export interface Files {
  readonly options: ReadOptions;
  readonly depth: number;
  /** By path, of the files that have another. */
  readonly depths: Readonly<Record<string, number | undefined>>;
}

/** The name of a `SqlConnector`, and its type for each column. */
interface TextColumns {
  readonly connector: string;
  readonly types: readonly unknown[];
}

/** What Node does with one partition on an executor. */
export type ExecutorJob =
  | Step
  | StreamingJob
  | (Files & { readonly kind: 'read' | 'warnings' | 'firstRecords'; readonly output: RowType })
  | (Files & { readonly kind: 'infer' })
  | (TextColumns & { readonly kind: 'fromDatabase'; readonly output: RowType })
  /** It adds a column that tells this run of the task from any other. */
  | (TextColumns & { readonly kind: 'toDatabase'; readonly input: RowType })
  | (CsvCells & { readonly kind: 'toCsv'; readonly input: RowType });

export function textSchema(count: number): StructType {
  return structOf(Array.from({ length: count }, (_, at) => [columnName(at), { kind: 'string' }]));
}

export async function* runJob(
  job: ExecutorJob,
  batches: AsyncIterable<Batch>,
): AsyncGenerator<Batch> {
  // eslint-disable-next-line @typescript-eslint/switch-exhaustiveness-check -- runStep takes only steps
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
    case 'firstRecords':
      for await (const part of partsIn(batches, job))
        await checkFirstRecords([part], coreOfType(job.output), job.options);
      return;
    case 'infer': {
      const [options, warnings] = collecting(job.options);
      const schema = await inferSchema(partsIn(batches, job), options, nullable);
      yield textBatch(1, [[JSON.stringify({ schema, warnings })]]);
      return;
    }
    case 'fromDatabase':
      yield* fetchedBatches(typesOf(SQL_SOURCES, job), job, cellRows<string | null>(batches));
      return;
    case 'toDatabase': {
      const core = coreOfType(job.input);
      const attempt = randomUUID();
      for await (const batch of encodeLists(decoded(batches, core), core)) {
        for (const rows of encodeRows(typesOf(CONNECTORS, job), job.types, batch, core, 0))
          yield textBatch(
            job.types.length + 1,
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

async function* partsIn(batches: AsyncIterable<Batch>, job: Files): AsyncGenerator<Part> {
  for await (const rows of cellRows(batches)) {
    for (const [path, content] of rows as [string, Uint8Array][]) {
      const depth = job.depths[path] ?? job.depth;
      if (isVisible(path, depth)) yield partAt(path, depth, content);
    }
  }
}

function typesOf<Source extends SqlSource>(
  sources: readonly Source[],
  { connector }: TextColumns,
): Source['types'] {
  return sources.filter(({ name }) => name === connector)[0].types;
}

function textBatch(width: number, rows: readonly (readonly (string | null)[])[]): Batch {
  const encoder = rowEncoder(textSchema(width));
  return encoder.toColumns(rows.map(encoder.fromRow));
}
