import type * as Grpc from '@grpc/grpc-js';
import { randomUUID } from 'node:crypto';
import { loadOptional } from '../../optional.js';
import { SparkError, errorFromServer, type ServerException } from './errors.js';
import { Config, ErrorInfo, FetchErrorDetails, RpcStatus } from './service.js';
import type { Method, Sender } from './service.js';
import type { Endpoint } from './url.js';
import { loadWire, type Wire } from './wire.js';

const SERVICE = '/spark.connect.SparkConnectService/';

/** Messages are encoded before a call starts, so that a bad value is no failure of the call. */
const asIs = (data: Buffer): Buffer => data;

interface CallOptions {
  readonly signal?: AbortSignal | undefined;
  /** The server answers this call at once, or it is taken to be lost. */
  readonly prompt?: boolean;
}

/** The gRPC connection of one session. It signs each request, and turns failures into errors. */
export class Channel {
  readonly #grpc: typeof Grpc;
  readonly #wire: Wire;
  readonly #endpoint: Endpoint;
  readonly #client: Grpc.Client;
  readonly #secrets = new Set<string>();
  /** For each call under way, the function that ends it with an error. */
  readonly #calls = new Set<(reason: unknown) => void>();
  #sender: Sender;
  #heartbeat: NodeJS.Timeout | undefined;
  #isClosed = false;

  static async create(endpoint: Endpoint): Promise<Channel> {
    const grpc = await loadOptional('@grpc/grpc-js', () => import('@grpc/grpc-js'));
    return new Channel(grpc, await loadWire(), endpoint);
  }

  private constructor(grpc: typeof Grpc, wire: Wire, endpoint: Endpoint) {
    this.#grpc = grpc;
    this.#wire = wire;
    this.#endpoint = endpoint;
    this.#sender = {
      sessionId: endpoint.sessionId ?? randomUUID(),
      user: { id: endpoint.userId },
      clientType: endpoint.userAgent,
    };
    this.addSecret(endpoint.token() ?? '');
    const { credentials } = grpc;
    const security = endpoint.useSsl ? credentials.createSsl() : credentials.createInsecure();
    this.#client = new grpc.Client(`dns:${endpoint.address}`, security, {
      'grpc.max_receive_message_length': endpoint.maxMessageSize,
      'grpc.max_send_message_length': endpoint.maxMessageSize,
      'grpc.enable_http_proxy': endpoint.isLoopback ? 0 : 1,
      'grpc.enable_retries': 0,
      'grpc.service_config_disable_resolution': 1,
      'grpc.use_local_subchannel_pool': 1,
    });
  }

  /**
   * Spark answers a request for a session that it has forgotten by making a blank one. After
   * this it refuses instead, so that no query runs without the session's settings.
   */
  expectServerSession(serverSessionId: string | undefined): void {
    this.#sender = { ...this.#sender, serverSessionId };
  }

  addSecret(secret: string): void {
    if (secret !== '') this.#secrets.add(secret);
  }

  conceal(text: string): string {
    const longestFirst = [...this.#secrets].sort((a, b) => b.length - a.length);
    return longestFirst.reduce((rest, secret) => rest.replaceAll(secret, '***'), text);
  }

  /** Sends one request, or a stream of them, and gives the one response. */
  async call<Request, Response>(
    method: Method<Request, Response>,
    requests: readonly NoInfer<Request>[],
    options: CallOptions = {},
  ): Promise<Response> {
    let answer: Response | undefined;
    for await (const response of this.stream(method, requests, options)) answer = response;
    if (answer !== undefined) return answer;
    throw this.lost(`it gave no answer to ${method.name}`);
  }

  /** On the wire, every kind of call is a stream each way. Responses are read on demand. */
  async *stream<Request, Response>(
    method: Method<Request, Response>,
    requests: readonly NoInfer<Request>[],
    { signal, prompt = false }: CallOptions = {},
  ): AsyncGenerator<Response, void> {
    signal?.throwIfAborted();
    if (this.#isClosed) throw sessionClosed();
    const encoded = requests.map((request) =>
      this.#wire.encode(method.request, { ...this.#sender, ...request }),
    );
    const limits = prompt ? { deadline: Date.now() + this.#endpoint.keepalive.timeoutMs } : {};
    const path = SERVICE + method.name;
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
          yield this.#wire.decode(method.response, data);
        }
      } catch (error) {
        if (!isStatus(error)) throw error;
      }
      const status = await ended;
      stopped.signal.throwIfAborted();
      if (status.code !== this.#grpc.status.OK) throw await this.#errorOf(status, method.name);
    } finally {
      this.#calls.delete(stop);
      signal?.removeEventListener('abort', abort);
      call.cancel();
    }
  }

  lost(reason: string): ServerLost {
    const summary = `no answer from the Spark Connect server at ${this.#endpoint.address}`;
    return new ServerLost(summary, this.conceal(reason));
  }

  close(): void {
    this.#isClosed = true;
    this.#failCalls(sessionClosed());
    clearTimeout(this.#heartbeat);
    this.#client.close();
  }

  #failCalls(error: SparkError): void {
    for (const stop of this.#calls) stop(error);
  }

  #metadata(): Grpc.Metadata {
    const metadata = new this.#grpc.Metadata();
    const token = this.#endpoint.token();
    if (token !== undefined) metadata.set('authorization', `Bearer ${token}`);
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
    try {
      if (this.#calls.size > 0)
        await this.call(Config, [{ operation: { get: {} } }], { prompt: true });
    } catch (error) {
      if (error instanceof ServerLost) this.#failCalls(error);
    }
    this.#heartbeat = undefined;
    this.#watch();
  }

  async #errorOf(status: Grpc.StatusObject, methodName: string): Promise<SparkError> {
    const { code, details } = status;
    const codes = this.#grpc.status;
    const info = this.#errorInfo(status);
    if (info) {
      const canAsk = info.errorId !== undefined && methodName !== FetchErrorDetails.name;
      const chain = canAsk ? await this.#fetchChain(info.errorId) : [];
      const brief = { message: details, errorClass: info.errorClass, sqlState: info.sqlState };
      return errorFromServer(chain.length > 0 ? chain : [brief], (text) => this.conceal(text));
    }
    const message = `${codes[code]}: ${details}`;
    if ([codes.UNAVAILABLE, codes.DEADLINE_EXCEEDED, codes.CANCELLED].includes(code))
      return this.lost(message);
    const summary = `the call to Spark at ${this.#endpoint.address} failed`;
    return new SparkError(summary, this.conceal(message));
  }

  #errorInfo({ metadata }: Grpc.StatusObject): Partial<Record<string, string>> | undefined {
    const [trailer] = metadata.get('grpc-status-details-bin');
    if (!Buffer.isBuffer(trailer)) return undefined;
    const { details } = this.#wire.decode(RpcStatus, trailer);
    const info = details?.find(({ typeUrl }) => typeUrl?.endsWith('/google.rpc.ErrorInfo'))?.value;
    return info && (this.#wire.decode(ErrorInfo, info).metadata ?? {});
  }

  /** A status holds only the start of a message, and none of its causes. */
  async #fetchChain(errorId: string | undefined): Promise<ServerException[]> {
    try {
      const { errors = [] } = await this.call(FetchErrorDetails, [{ errorId }], { prompt: true });
      return errors.map(({ message = '', throwable }) => ({ message, ...throwable }));
    } catch {
      return [];
    }
  }
}

/** The server is absent, has died or has frozen, so there is no use in tidying up on it. */
export class ServerLost extends SparkError {}

function sessionClosed(): SparkError {
  return new SparkError('the Spark query failed', 'the session is closed');
}

function isStatus(error: unknown): boolean {
  return error instanceof Error && 'details' in error && 'metadata' in error;
}
