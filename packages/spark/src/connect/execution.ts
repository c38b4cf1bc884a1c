// Only a reattachable execution heeds back-pressure and says when its result is complete.
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { concatBytes } from '#formats';
import type {
  ExecuteResponse,
  ExecuteResponse_ArrowBatch,
} from '../../proto/rowsmith_connect_pb.js';
import { MOST_LOSSES, type Channel } from './channel.js';
import { ServerLost, SparkError, hasErrorClass } from './errors.js';
import type { PlanMessage } from './messages.js';

const INTERRUPT_BY_OPERATION_ID = 3;

/** How long an interrupt waits for a sign of the query's first job. */
const FIRST_JOB_WAIT_MS = 5000;

/** Spark holds a quiet stream open for minutes. One that is sooner over, and empty, is a fault. */
const QUIET_STREAM_MS = 500;

/** A request that was thought lost has arrived after all, and got in the way of its successor. */
const OVERTAKEN = ['INVALID_HANDLE.OPERATION_ALREADY_EXISTS', 'INVALID_CURSOR.DISCONNECTED'];

type State = 'running' | 'ended' | 'lost';

export type Response = Partial<ExecuteResponse>;

/**
 * Runs the plans of one session. Spark submits a query's jobs from other threads, and one that
 * it submits just after an interrupt runs on with nobody to stop it. So a query that is still
 * starting is interrupted only once its first job shows.
 */
export class OperationRunner {
  readonly #channel: Channel;
  readonly #starting = new Set<Promise<void>>();

  constructor(channel: Channel) {
    this.#channel = channel;
  }

  /** Gives each batch of the result as a whole Arrow IPC stream. */
  async *run(
    plan: PlanMessage,
    signal?: AbortSignal,
    onResponse?: (response: Response) => void,
  ): AsyncGenerator<Uint8Array, void> {
    signal?.throwIfAborted();
    const channel = this.#channel;
    await channel.ready();
    signal?.throwIfAborted();
    const operationId = randomUUID();
    const { started, markStarted } = this.#trackStart();
    const reading = new AbortController();
    let state: State = 'running';
    let releasing: Promise<void> | undefined;
    const releaseOnce = (): Promise<void> => (releasing ??= release(channel, operationId, state));
    // An abort must reach the server even if the reader never asks for another batch.
    const onAbort = (): void =>
      void withinJobWait(started).then(() => {
        reading.abort(signal?.reason);
        return releaseOnce();
      });
    signal?.addEventListener('abort', onAbort);
    try {
      const chunks: Uint8Array[] = [];
      for await (const response of responses(channel, operationId, plan, reading.signal)) {
        onResponse?.(response);
        if (response.arrowBatch ?? response.progress?.stages.length) markStarted();
        const whole = response.arrowBatch && addChunk(chunks, response.arrowBatch);
        if (!whole) continue;
        signal?.throwIfAborted();
        yield whole;
      }
      state = 'ended';
      if (chunks.length > 0) throw incomplete('its last batch lacks a chunk');
    } catch (error) {
      if (error instanceof ServerLost) state = 'lost';
      signal?.throwIfAborted();
      throw error;
    } finally {
      markStarted();
      signal?.removeEventListener('abort', onAbort);
      await releaseOnce();
    }
  }

  /** Gives the responses of a command, merged into one. */
  async drain(plan: PlanMessage, signal?: AbortSignal): Promise<Response> {
    const answer: Response = {};
    const batches = this.run(plan, signal, (response) => Object.assign(answer, response));
    while (!(await batches.next()).done);
    return answer;
  }

  /** Resolves when it is safe to interrupt every query. */
  allStarted(): Promise<unknown> {
    return withinJobWait(Promise.all(this.#starting));
  }

  #trackStart(): { started: Promise<void>; markStarted: () => void } {
    let markStarted = (): void => undefined;
    const started = new Promise<void>((resolve) => (markStarted = resolve));
    this.#starting.add(started);
    void started.then(() => this.#starting.delete(started));
    return { started, markStarted };
  }
}

function withinJobWait(started: Promise<unknown>): Promise<unknown> {
  return Promise.race([started, sleep(FIRST_JOB_WAIT_MS, undefined, { ref: false })]);
}

/**
 * Spark ends a stream every two minutes or gigabyte, and expects to be asked for the rest. The same
 * request resumes one that was cut: the execution goes on meanwhile, and its id keeps it from running twice.
 */
async function* responses(
  channel: Channel,
  operationId: string,
  plan: PlanMessage,
  signal: AbortSignal,
): AsyncGenerator<Response, void> {
  const options = [
    { reattach: { enabled: true } },
    { chunking: { enabled: true, chunkSize: BigInt(channel.chunkBytes) } },
  ];
  let lastResponseId: string | undefined;
  for (let [isSent, losses] = [false, 0]; ;) {
    const [startedAt, startedAfter] = [performance.now(), lastResponseId];
    const stream = isSent
      ? channel.stream('reattachExecute', [{ operationId, lastResponseId }], { signal })
      : channel.stream('executePlan', [{ operationId, plan, options }], { signal });
    isSent = true;
    try {
      for await (const response of stream) {
        if (response.resultComplete) return;
        [lastResponseId, losses] = [response.responseId, 0];
        yield response;
      }
    } catch (error) {
      const isUnheard = hasErrorClass(error, 'INVALID_HANDLE.OPERATION_NOT_FOUND');
      if (isUnheard && lastResponseId === undefined) isSent = false;
      else if (++losses === MOST_LOSSES) throw error;
      else if (error instanceof ServerLost) await channel.recover(error);
      else if (!OVERTAKEN.some((errorClass) => hasErrorClass(error, errorClass))) throw error;
      continue;
    }
    if (lastResponseId === startedAfter && performance.now() - startedAt < QUIET_STREAM_MS)
      throw incomplete('the server ended the stream early, and has no more to send');
  }
}

/** Adds to `chunks`, and empties it into a batch if this chunk is the last. */
function addChunk(chunks: Uint8Array[], chunk: ExecuteResponse_ArrowBatch): Uint8Array | undefined {
  const { data, chunkIndex = 0n, chunkCount = 1n } = chunk;
  if (Number(chunkIndex) !== chunks.length) throw incomplete('a batch lacks a chunk');
  chunks.push(data);
  if (chunks.length < chunkCount) return undefined;

  // Even a lone chunk is copied, since Arrow's buffers must be aligned.
  return concatBytes(chunks.splice(0));
}

async function release(channel: Channel, operationId: string, state: State): Promise<void> {
  if (state === 'lost') return;
  try {
    const interrupt = { type: INTERRUPT_BY_OPERATION_ID, operationId };
    if (state === 'running') await channel.call('interrupt', [interrupt], { prompt: true });
    await channel.call('releaseExecute', [{ operationId, releaseAll: {} }], { prompt: true });
  } catch {
    // The outcome of the query stands, and Spark drops an abandoned execution in time.
  }
}

function incomplete(reason: string): SparkError {
  return new SparkError("Spark's result is incomplete", reason);
}
