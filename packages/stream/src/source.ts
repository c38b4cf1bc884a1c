import type { RowType } from '#dataset';
import type { Batch, Shape } from '#encoder';
import type { Guarantee } from './pipeline.js';

/** Events are grouped in memory, so a round ends at about this many bytes of input, or of events. */
export const ROUND_BYTES = 2 ** 26;

/**
 * Where a stream's events come from. The methods read it in this process, for an embedded job.
 * Only the source understands its offsets; the checkpoint stores them with each batch.
 */
export interface StreamSource<Offset = unknown> {
  /** The manifest records it. */
  readonly kind: string;
  readonly guarantee: Guarantee;
  readonly type: RowType;
  /** It has no end to read up to, so `'availableNow'` has no meaning. */
  readonly isEndless?: boolean;
  /** What its offsets are of, if the engine cannot go on in another. The manifest records it. */
  readonly name?: string;
  /** Its folder or glob, if it reads files. */
  readonly path?: string;
  /** How an offset is stored. It is a part of the checkpoint's format. */
  readonly offsetColumns: Readonly<Record<keyof Offset, Shape>>;
  /** Throws if there is nothing of the kind to read. */
  check(): Promise<void>;
  /** The signal ends the job. */
  open(log: OffsetLog<Offset>, signal: AbortSignal): Promise<SourceReader<Offset>>;
}

export interface OffsetLog<Offset> {
  /** In the order that they were committed. */
  read(): Promise<readonly Offset[]>;
  /** Commits an update that belongs to no batch. */
  commit(update: OffsetUpdate<Offset>): Promise<void>;
}

export interface OffsetUpdate<Offset> {
  readonly offsets: readonly Offset[];
  /** They take the place of the stored ones. By default they are added. */
  readonly replacesAll?: boolean;
}

export interface SourceReader<Offset = unknown> {
  /**
   * The input that has arrived: the next batch of it, or all of its batches. It waits for none. Each
   * batch is read before the next is asked for.
   */
  poll(amount: 'next' | 'all'): Promise<Iterable<SourceBatch<Offset>>>;
  close?(): Promise<void> | void;
}

export interface SourceBatch<Offset = unknown> {
  /** Its rows, in at least one round. Nothing is read before a round is. */
  readonly rounds: readonly AsyncIterable<Batch>[];
  /** Moves the reader past these rows. The update is committed with their results. */
  advance(): OffsetUpdate<Offset>;
}
