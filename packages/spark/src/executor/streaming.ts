// The jobs around a stream's stateful step, which `state-calls.ts` serves.
import { Readable } from 'node:stream';
import { coreOfType, decoded, encoderOfType, runStep } from '#dataset';
import type { RowType, Step } from '#dataset';
import { rowEncoder, type Batch } from '#encoder';
import { readParts, type ReadOptions } from '#files';
import { encodeLists } from '#formats';
import { StateProcessor, eventReader, stateRowReader, type KeySpec } from '#stream';
import type { LineReading, MessageWriting, StateReading } from '#stream';
import { isVisible, partAt, cellRows } from './inputs.js';
import { lineRows, topicMessages, topicRows, type TopicReading } from './messages.js';
import { byRank, noteWriter, rankOf, ranked, sortable } from './order.js';
import { spooledRows, type Spooling } from './spool.js';
import type { StateJob } from './state-calls.js';
import { collecting } from './warnings.js';

export const FILES = rowEncoder('path STRING, content BINARY, modified BIGINT');
export const KEYED_EVENTS = rowEncoder('key STRING, event BINARY, time BIGINT');
export const STORED_STATES = rowEncoder('key STRING, version INT, bytes BINARY');
export const BYTE_ROWS = rowEncoder('bytes BINARY');

type StateCells = [key: string, version: number | null, bytes: Uint8Array];

interface Reading {
  readonly output: RowType;
  readonly options: ReadOptions;
  readonly depth: number;
}

/** These give rows with ranks. */
export type SourceJob =
  | (Reading & { kind: 'readArrivals' })
  | (TopicReading & { kind: 'readMessages' })
  | (LineReading & { kind: 'readLines' });

/** What a Dataset's jobs do not cover. Here a step passes on the rank, its rows' last column. */
export type StreamingJob = { readonly streaming: true } & (
  | SourceJob
  | (MessageWriting & { kind: 'writeMessages' })
  | (Spooling & { kind: 'toSpool' })
  | (StateReading & { kind: 'readStates' })
  | (KeySpec & { kind: 'keyEvents' })
  | { kind: 'fromBytes'; output: RowType }
  /** After `count` rows it gives nulls. */
  | { kind: 'firstToBytes'; input: RowType; count: number }
  | (Omit<StateJob, 'kind'> & { kind: 'checkStates' })
  | Step
);

export function isStreaming(job: object): job is StreamingJob {
  return 'streaming' in job;
}

export async function* runStreaming(
  job: StreamingJob,
  batches: AsyncIterable<Batch>,
): AsyncGenerator<Batch> {
  // eslint-disable-next-line @typescript-eslint/switch-exhaustiveness-check -- runStep takes only steps
  switch (job.kind) {
    case 'readArrivals':
      yield* arrivals(job, batches);
      return;
    case 'readMessages':
      yield* topicRows(job, batches);
      return;
    case 'readLines':
      yield* lineRows(job, batches);
      return;
    case 'writeMessages':
      yield* topicMessages(job, batches);
      return;
    case 'toSpool':
      yield* spooledRows(job, batches);
      return;
    case 'readStates': {
      const [read, core] = [stateRowReader(job), coreOfType(job.output)];
      for await (const rows of cellRows(batches)) {
        const stored = (rows as StateCells[]).flatMap(([key, version, bytes]) =>
          version === null ? [] : read(key, { version, bytes }),
        );
        yield core.toColumns(stored);
      }
      return;
    }
    case 'keyEvents':
      yield* keyedEvents(job, batches);
      return;
    case 'fromBytes': {
      const { fromBytes, toColumns } = encoderOfType(job.output);
      for await (const rows of cellRows<Uint8Array>(batches))
        yield toColumns(rows.map(([bytes]) => fromBytes(bytes)));
      return;
    }
    case 'firstToBytes': {
      const core = coreOfType(job.input);
      let left = job.count;
      for await (const values of decoded(batches, core))
        yield BYTE_ROWS.toColumns(
          values.map((one) => ({ bytes: left-- > 0 ? core.toBytes(one) : null })),
        );
      return;
    }
    case 'checkStates': {
      const processor = new StateProcessor({ ...job, kind: 'mapGroupsWithState' }, job.versions);
      for await (const rows of cellRows(batches)) {
        for (const [key, version, bytes] of rows as StateCells[])
          processor.check(key, version === null ? undefined : { version, bytes });
      }
      return;
    }
    default:
      for await (const batch of batches) {
        for (const [rank, rows] of byRank(batch))
          for await (const result of runStep(job, Readable.from([rows])))
            yield ranked(result, rank);
      }
  }
}

/** Each row has its file's rank, and each warning is a note. */
async function* arrivals(job: Reading, batches: AsyncIterable<Batch>): AsyncGenerator<Batch> {
  const core = coreOfType(job.output);
  const noteRow = noteWriter(core.schema);
  for await (const rows of cellRows(batches)) {
    for (const [path, content, modified] of rows as [string, Uint8Array, bigint][]) {
      if (!isVisible(path, job.depth)) continue;
      const [options, warnings] = collecting(job.options);
      const values = readParts([partAt(path, job.depth, content)], core, options);
      const rank = rankOf(path, job.depth, modified);
      for await (const batch of encodeLists(values, core)) yield ranked(batch, rank);
      for (const warning of warnings) yield noteRow(warning);
    }
  }
}

async function* keyedEvents(job: KeySpec, batches: AsyncIterable<Batch>): AsyncGenerator<Batch> {
  const read = eventReader(job);
  const core = coreOfType(job.input);
  let serial = 0;
  for await (const batch of batches) {
    for (const [rank, rows] of byRank(batch)) {
      const { events, keys, times } = read(rows);
      yield KEYED_EVENTS.toColumns(
        events.map((event, at) => ({
          key: keys[at],
          event: sortable(rank, serial++, core.toBytes(event)),
          time: times ? BigInt(times[at]) : null,
        })),
      );
    }
  }
}
