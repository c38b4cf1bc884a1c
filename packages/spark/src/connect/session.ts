import { describeValue } from '#errors';
import type { StructType } from '#schema';
import { addArtifact } from './artifacts.js';
import { Channel } from './channel.js';
import { OperationRunner, type Response } from './execution.js';
import type { CommandMessage, Relation } from './messages.js';
import { PythonVersion } from './python-version.js';
import { Settings, sessionSettings, type SessionConfig } from './settings.js';
import { fromWireType } from './types.js';
import { Uploader, type ArrowStreams } from './uploader.js';
import { parseUrl } from './url.js';

const EXPLAIN_FORMATTED = 5;

/** Spark puts a file's name in a URI without escaping it. */
const FILE_NAME = /^\w[\w.-]*$/;

export interface SessionOptions {
  readonly config?: SessionConfig | undefined;
}

/** A session on a Spark Connect server. Its views, files and uploads are its own. */
export class SparkSession {
  readonly settings: Settings;
  readonly #channel: Channel;
  readonly #runner: OperationRunner;
  readonly #uploader: Uploader;
  readonly #python: PythonVersion;
  #closing: Promise<void> | undefined;

  static async open(url: string, { config = {} }: SessionOptions = {}): Promise<SparkSession> {
    const pairs = sessionSettings(config);
    const channel = await Channel.create(parseUrl(url));
    try {
      return new SparkSession(channel, await Settings.apply(channel, pairs));
    } catch (error) {
      channel.close();
      throw error;
    }
  }

  private constructor(channel: Channel, settings: Settings) {
    this.settings = settings;
    this.#channel = channel;
    this.#runner = new OperationRunner(channel);
    this.#uploader = new Uploader(channel);
    this.#python = new PythonVersion((plan) => this.#runner.drain(plan));
  }

  /** Keeps a text, such as a database's password, out of this session's errors and plans. */
  conceal(secret: string): void {
    this.#channel.addSecret(secret);
  }

  async schemaOf(relation: Relation): Promise<StructType> {
    const request = { schema: { plan: { root: relation } } };
    const { schema } = await this.#channel.call('analyzePlan', [request]);
    return fromWireType(schema?.type) as StructType;
  }

  async inputFiles(relation: Relation): Promise<readonly string[]> {
    const request = { inputFiles: { plan: { root: relation } } };
    const { inputFiles } = await this.#channel.call('analyzePlan', [request]);
    return inputFiles?.files ?? [];
  }

  async explain(relation: Relation): Promise<string> {
    const request = { explain: { plan: { root: relation }, mode: EXPLAIN_FORMATTED } };
    const { explain } = await this.#channel.call('analyzePlan', [request]);
    return this.#channel.conceal(explain?.text ?? '');
  }

  /**
   * Gives one or more whole Arrow IPC streams. Leaving the loop interrupts the query, and so does
   * an abort, which throws the signal's reason.
   */
  async *run(relation: Relation, signal?: AbortSignal): AsyncIterable<Uint8Array> {
    yield* this.#runner.run(await this.#python.fillIn({ root: relation }, signal), signal);
  }

  /** After an abort, the command may still have had its effect. */
  async command(command: CommandMessage, signal?: AbortSignal): Promise<void> {
    await this.execute(command, signal);
  }

  /** `command`, for one that has a response. */
  async execute(command: CommandMessage, signal?: AbortSignal): Promise<Response> {
    return this.#runner.drain(await this.#python.fillIn(command, signal), signal);
  }

  /** Each of `arrowStreams` is a whole IPC stream with the columns of `schema`. */
  upload(arrowStreams: ArrowStreams, schema: StructType): Promise<Relation> {
    return this.#uploader.upload(arrowStreams, schema);
  }

  /** Ships a file to the executors. A name cannot be given other contents later. */
  async addFile(name: string, bytes: Uint8Array): Promise<void> {
    if (!FILE_NAME.test(name))
      throw new TypeError(`expected a file name such as job-1.mjs, got ${describeValue(name)}`);
    await addArtifact(this.#channel, `files/${name}`, bytes);
  }

  /** Ends the session and its queries. */
  close(): Promise<void> {
    return (this.#closing ??= this.#release());
  }

  async #release(): Promise<void> {
    try {
      await this.#runner.allStarted();
      await this.#channel.call('releaseSession', [{}], { prompt: true });
    } catch {
      // A server that is gone has no session, and one that is not drops an idle session in time.
    } finally {
      this.#channel.close();
    }
  }
}
