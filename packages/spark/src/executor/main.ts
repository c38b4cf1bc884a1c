import { physicalRows, physicalSchema, withSchema } from '#dataset';
import type { Batch } from '#encoder';
import { streamedBatches, writeIpc } from '#formats';
import type { StructType } from '#schema';
import { servePartition } from '../connect/executor-pipe.js';
import { packedError } from './failure.js';
import { runJob, type ExecutorJob } from './jobs.js';
import { deserializeJob, type Module } from './serialize.js';
import { serveStateCalls, type StateJob } from './state-calls.js';

/** The program that is bundled with a connection's modules, and run for each partition. */
export function serve(modules: readonly Module[]): void {
  servePartition(async function* (argument, input) {
    const job = deserializeJob(argument, modules) as PipedJob | StateJob;
    try {
      yield* 'schema' in job ? piped(job, input) : serveStateCalls(job, input);
    } catch (error) {
      throw packedError(error);
    }
  });
}

type PipedJob = ExecutorJob & { readonly schema: StructType };

async function* piped(job: PipedJob, input: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  async function* batches(): AsyncGenerator<Batch> {
    for await (const batch of streamedBatches(input)) yield withSchema(batch, job.schema);
  }
  for await (const batch of runJob(job, batches())) {
    yield writeIpc(physicalSchema(batch.schema), [physicalRows(batch)]);
  }
}
