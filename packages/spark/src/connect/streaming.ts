import type { QueryCommand, QueryId } from '../../proto/rowsmith_connect_pb.js';
import type { Response } from './execution.js';
import type { Init, Relation } from './messages.js';
import type { SparkSession } from './session.js';

export interface StreamWriter {
  readonly format: string;
  readonly options: Readonly<Record<string, string>>;
  readonly path?: string | undefined;
  readonly partitionBy?: readonly string[] | undefined;
  /** An interval is in milliseconds. */
  readonly trigger: 'availableNow' | number;
}

/** The parts in use of Spark's report on a batch. */
export interface QueryProgress {
  readonly batchId: number;
  readonly durationMs: { readonly addBatch?: number };
  /** Each offset is JSON. */
  readonly sources: readonly { readonly startOffset: string | null; readonly endOffset: string }[];
  readonly stateOperators: readonly {
    readonly numRowsTotal: number;
    readonly numRowsDroppedByWatermark: number;
  }[];
  readonly observedMetrics?: Partial<Record<string, { readonly values: readonly unknown[] }>>;
}

/** A stream on the server. It goes on there until it is stopped, even if this process ends. */
export class StreamingQuery {
  readonly #ask: (command: Init<QueryCommand>) => Promise<Response['queryResult']>;
  #lastReport: string | undefined;
  #lastBatch = -1;

  static async start(
    session: SparkSession,
    input: Relation,
    { trigger, ...writer }: StreamWriter,
  ): Promise<StreamingQuery> {
    const timing =
      trigger === 'availableNow' ? { availableNow: true } : { interval: `${trigger} milliseconds` };
    const startStream = { input, ...writer, ...timing };
    const { streamStarted } = await session.execute({ command: { startStream } });
    return new StreamingQuery(session, streamStarted?.query);
  }

  private constructor(session: SparkSession, query: QueryId | undefined) {
    this.#ask = async (command) =>
      (await session.execute({ command: { query: { query, ...command } } })).queryResult;
  }

  /** Waits that long for the query to end. If it has failed, this throws its error. */
  async hasEnded(millis: number): Promise<boolean> {
    const result = await this.#ask({ awaitTermination: { millis: BigInt(millis) } });
    return result?.termination?.isTerminated === true;
  }

  /** The batches that have been committed since the last call, of the hundred that Spark keeps. */
  async newBatches(): Promise<QueryProgress[]> {
    const last = (await this.#ask({ lastProgress: true }))?.progress?.json[0];
    if (last === this.#lastReport) return [];
    this.#lastReport = last;
    const recent = (await this.#ask({ recentProgress: true }))?.progress?.json ?? [];
    // Spark also reports while it is idle.
    const batches = recent
      .map((json) => JSON.parse(json) as QueryProgress)
      .filter(({ batchId, durationMs }) => batchId > this.#lastBatch && 'addBatch' in durationMs);
    this.#lastBatch = batches.at(-1)?.batchId ?? this.#lastBatch;
    return batches;
  }

  async stop(): Promise<void> {
    await this.#ask({ stop: true });
  }
}
