import type * as Grpc from '@grpc/grpc-js';
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { missingPeer } from '#errors';
import { ServerLost, SparkError, errorFromServer, type ServerException } from './errors.js';
import { loadMessages, type Messages } from './messages.js';
import type { Method, RequestOf, ResponseOf } from './messages.js';
import type { Endpoint } from './url.js';

const SERVICE = '/spark.connect.SparkConnectService/';

/** How long a server that has been lost is looked for, and how long between tries. */
const [RECONNECT_MS, RETRY_MS] = [5000, 100];

/** A call that loses this many connections in a row, and gets nothing from any, is given up. */
export const MOST_LOSSES = 5;

/** Any value of the metadata may be a key. To hide a shorter one, such as 1, would garble errors. */
const SHORTEST_SECRET = 8;

/** Spark makes no smaller chunks. gRPC reads 16 messages ahead, so larger ones would cost a slow reader memory. */
const [LEAST_CHUNK_BYTES, MOST_CHUNK_BYTES] = [2 ** 10, 2 ** 20];

const PING = [{ operation: { get: {} } }];

/** Messages are encoded before a call starts, so that a bad value is no failure of the call. */
const asIs = (data: Buffer): Buffer => data;

interface CallOptions {
  readonly signal?: AbortSignal | undefined;
  /** The server answers this call at once, or it is taken to be lost. */
  readonly prompt?: boolean;
  /** The same, with a time of its own. */
  readonly deadline?: number;
}

/** The gRPC connection of one session. It adds the session to each request, and turns failures into errors. */
export class Channel {
  readonly #grpc: typeof Grpc;
  readonly #messages: Messages;
  readonly #endpoint: Endpoint;
  readonly #secrets = new Set<string>();
  /** For each call under way, the function that ends it with an error. */
  readonly #calls = new Set<(reason: unknown) => void>();
  #client: Grpc.Client;
  /** Counts the clients, so that the calls that lose one replace it once. */
  #generation = 0;
  #reconnecting: Promise<boolean> | undefined;
  /** Nothing until the server has first answered. */
  #isReachable: boolean | undefined;
  /** What every request says of its sender. */
  #sender: Omit<RequestOf<'config'>, 'operation'>;
  #heartbeat: NodeJS.Timeout | undefined;
  #isClosed = false;

  static async create(endpoint: Endpoint): Promise<Channel> {
    const grpc = await import('@grpc/grpc-js').catch(missingPeer('@grpc/grpc-js'));
    return new Channel(grpc, await loadMessages(), endpoint);
  }

  private constructor(grpc: typeof Grpc, messages: Messages, endpoint: Endpoint) {
    this.#grpc = grpc;
    this.#messages = messages;
    this.#endpoint = endpoint;
    this.#sender = {
      sessionId: endpoint.sessionId ?? randomUUID(),
      user: { id: endpoint.userId },
      clientType: endpoint.userAgent,
    };
    this.addSecret(endpoint.token() ?? '');
    for (const [, value] of endpoint.metadata())
      if (value.length >= SHORTEST_SECRET) this.addSecret(value);
    this.#client = this.#newClient();
  }

  /**
   * Spark answers a request for a session that it has forgotten by making a blank one. After
   * this it refuses instead, so that no query runs without the session's settings.
   */
  expectServerSession(serverSessionId: string | undefined): void {
    this.#sender = { ...this.#sender, serverSessionId };
    this.#isReachable = true;
  }

  /** How many bytes of data one message is to carry. */
  get chunkBytes(): number {
    const room = this.#endpoint.maxMessageSize >> 1;
    return Math.max(LEAST_CHUNK_BYTES, Math.min(MOST_CHUNK_BYTES, room));
  }

  addSecret(secret: string): void {
    if (secret !== '') this.#secrets.add(secret);
  }

  conceal(text: string): string {
    const longestFirst = [...this.#secrets].sort((a, b) => b.length - a.length);
    return longestFirst.reduce((rest, secret) => rest.replaceAll(secret, '***'), text);
  }

  /** Sends one request, or a stream of them, and gives the one response. It may send them again. */
  async call<M extends Method>(
    method: M,
    requests: readonly RequestOf<M>[],
    options: CallOptions = {},
  ): Promise<ResponseOf<M>> {
    await this.ready();
    for (let losses = 1; ; losses++) {
      try {
        return await this.#callOnce(method, requests, options);
      } catch (error) {
        if (!(error instanceof ServerLost) || losses === MOST_LOSSES) throw error;
        await this.recover(error);
      }
    }
  }

  /** After the server has been given up, each call tries for it once, and so fails soon. */
  async ready(): Promise<void> {
    if (this.#isReachable === false && !(await this.#reconnect(false)))
      throw this.#lost('it still cannot be reached');
  }

  /** Replaces the connection that was lost. Throws `loss` if the server stays away. */
  async recover(loss: ServerLost): Promise<void> {
    // Spark gives up an execution that is reattached to before its thread has started.
    if (this.#isReachable) await sleep(RETRY_MS);
    const isReplaced = loss.generation !== this.#generation && !this.#reconnecting;
    if (!this.#isReachable || !(isReplaced || (await this.#reconnect(true)))) throw loss;
  }

  /** On the wire, every kind of call is a stream each way. Responses are read on demand. */
  async *stream<M extends Method>(
    method: M,
    requests: readonly RequestOf<M>[],
    { signal, prompt = false, deadline }: CallOptions = {},
  ): AsyncGenerator<ResponseOf<M>, void> {
    signal?.throwIfAborted();
    if (this.#isClosed) throw sessionClosed();
    const { name, input, output } = this.#messages.schemas.SparkConnect.method[method];
    const encoded = requests.map((request) =>
      this.#messages.encode(input, { ...this.#sender, ...request }),
    );
    const { timeoutMs } = this.#endpoint.keepalive;
    const limits = { deadline: deadline ?? (prompt ? Date.now() + timeoutMs : Infinity) };
    const generation = this.#generation;
    const path = SERVICE + name;
    const call = this.#client.makeBidiStreamRequest(path, asIs, asIs, this.#metadata(), limits);

    const stopped = new AbortController();
    const stop = (reason: unknown): void => {
      stopped.abort(reason);
      call.cancel();
    };
    const abort = (): void => stop(signal?.reason);
    const ended = new Promise<Grpc.StatusObject>((resolve) => call.on('status', resolve));
    // The status says all that the error does.
    call.on('error', () => undefined);
    signal?.addEventListener('abort', abort);
    this.#calls.add(stop);
    this.#watch();
    try {
      for (const request of encoded) call.write(request);
      call.end();
      try {
        for await (const data of call as AsyncIterable<Buffer>) {
          stopped.signal.throwIfAborted();
          yield this.#messages.decode(output, data) as ResponseOf<M>;
        }
      } catch (error) {
        if (!isStatus(error)) throw error;
      }
      const status = await ended;
      stopped.signal.throwIfAborted();
      if (status.code !== this.#grpc.status.OK)
        throw await this.#errorOf(status, method, generation);
    } finally {
      this.#calls.delete(stop);
      signal?.removeEventListener('abort', abort);
      call.cancel();
    }
  }

  close(): void {
    this.#isClosed = true;
    this.#failCalls(sessionClosed());
    clearTimeout(this.#heartbeat);
    this.#client.close();
  }

  async #callOnce<M extends Method>(
    method: M,
    requests: readonly RequestOf<M>[],
    options: CallOptions,
  ): Promise<ResponseOf<M>> {
    let answer: ResponseOf<M> | undefined;
    for await (const response of this.stream(method, requests, options)) answer = response;
    if (answer !== undefined) return answer;
    const { name } = this.#messages.schemas.SparkConnect.method[method];
    throw this.#lost(`it gave no answer to ${name}`);
  }

  #lost(reason: string, generation = this.#generation): ServerLost {
    return new ServerLost(this.#endpoint.address, this.conceal(reason), generation);
  }

  #newClient(): Grpc.Client {
    const { address, useSsl, maxMessageSize, isLoopback } = this.#endpoint;
    const { Client, credentials } = this.#grpc;
    const security = useSsl ? credentials.createSsl() : credentials.createInsecure();
    return new Client(`dns:${address}`, security, {
      'grpc.max_receive_message_length': maxMessageSize,
      'grpc.max_send_message_length': maxMessageSize,
      'grpc.enable_http_proxy': isLoopback ? 0 : 1,
      'grpc.enable_retries': 0,
      'grpc.service_config_disable_resolution': 1,
      'grpc.use_local_subchannel_pool': 1,
    });
  }

  #reconnect(keepsTrying: boolean): Promise<boolean> {
    return (this.#reconnecting ??= this.#findServer(keepsTrying).then((isFound) => {
      this.#reconnecting = undefined;
      return (this.#isReachable = isFound);
    }));
  }

  /** With a new client, since gRPC would keep a connection that has stalled, and wait long after one that failed. */
  async #findServer(keepsTrying: boolean): Promise<boolean> {
    const deadline = Date.now() + Math.min(RECONNECT_MS, this.#endpoint.keepalive.timeoutMs);
    while (!this.#isClosed) {
      this.#failCalls(this.#lost('the connection was lost'));
      this.#client.close();
      this.#client = this.#newClient();
      this.#generation++;
      try {
        await this.#callOnce('config', PING, { deadline });
      } catch (error) {
        // Any other error is an answer too, which each call will get for itself.
        if (!(error instanceof ServerLost)) break;
        if (!keepsTrying || Date.now() + RETRY_MS >= deadline) return false;
        await sleep(RETRY_MS);
        continue;
      }
      break;
    }
    return true;
  }

  #failCalls(error: SparkError): void {
    for (const stop of this.#calls) stop(error);
  }

  #metadata(): Grpc.Metadata {
    const metadata = new this.#grpc.Metadata();
    const token = this.#endpoint.token();
    if (token !== undefined) metadata.set('authorization', `Bearer ${token}`);
    for (const [name, value] of this.#endpoint.metadata())
      metadata.add(name, name.endsWith('-bin') ? Buffer.from(value) : value);
    return metadata;
  }

  /**
   * While there are calls, asks the server something cheap now and then, to notice if it freezes.
   * HTTP/2 pings will not do: Spark 4.1 hangs up on more than one in five minutes.
   */
  #watch(): void {
    const { enabled, intervalMs } = this.#endpoint.keepalive;
    if (!enabled || this.#heartbeat || this.#isClosed || this.#calls.size === 0) return;
    this.#heartbeat = setTimeout(() => void this.#beat(), intervalMs).unref();
  }

  async #beat(): Promise<void> {
    const generation = this.#generation;
    try {
      if (this.#calls.size > 0) await this.#callOnce('config', PING, { prompt: true });
    } catch (error) {
      if (error instanceof ServerLost && generation === this.#generation) this.#failCalls(error);
    }
    this.#heartbeat = undefined;
    this.#watch();
  }

  async #errorOf(
    status: Grpc.StatusObject,
    method: Method,
    generation: number,
  ): Promise<SparkError> {
    const { code, details } = status;
    const codes = this.#grpc.status;
    const info = this.#errorInfo(status);
    if (info) {
      const canAsk = info.errorId !== undefined && method !== 'fetchErrorDetails';
      const chain = canAsk ? await this.#fetchChain(info.errorId) : [];
      const brief = { message: details, errorClass: info.errorClass, sqlState: info.sqlState };
      return errorFromServer(chain.length > 0 ? chain : [brief], (text) => this.conceal(text));
    }
    const message = `${codes[code]}: ${details}`;
    const isReset = code === codes.INTERNAL && details.includes('RST_STREAM');
    if (isReset || [codes.UNAVAILABLE, codes.DEADLINE_EXCEEDED, codes.CANCELLED].includes(code))
      return this.#lost(message, generation);
    const summary = `the call to Spark at ${this.#endpoint.address} failed`;
    if (details) return new SparkError(summary, this.conceal(message));
    // A Java error has no message, and Spark passes on no more than that.
    return new SparkError(summary, `the server gave no reason (${codes[code]})`, {
      remedies: [
        "See the server's log. If a deep plan has overflowed its stack, cache() a part of it.",
      ],
    });
  }

  #errorInfo({ metadata }: Grpc.StatusObject): Partial<Record<string, string>> | undefined {
    const [trailer] = metadata.get('grpc-status-details-bin');
    if (!Buffer.isBuffer(trailer)) return undefined;
    const { RpcStatusSchema, ErrorInfoSchema } = this.#messages.schemas;
    const { details } = this.#messages.decode(RpcStatusSchema, trailer);
    const info = details.find(({ typeUrl }) => typeUrl.endsWith('/google.rpc.ErrorInfo'))?.value;
    return info && this.#messages.decode(ErrorInfoSchema, info).metadata;
  }

  /** A status holds only the start of a message, and none of its causes. */
  async #fetchChain(errorId: string | undefined): Promise<ServerException[]> {
    try {
      const { errors } = await this.#callOnce('fetchErrorDetails', [{ errorId }], {
        prompt: true,
      });
      return errors.map(({ message, throwable }) => ({ message, ...throwable }));
    } catch {
      return [];
    }
  }
}

function sessionClosed(): SparkError {
  return new SparkError('the Spark query failed', 'the session is closed');
}

function isStatus(error: unknown): boolean {
  return error instanceof Error && 'details' in error && 'metadata' in error;
}
