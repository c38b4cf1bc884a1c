import { createHash, randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseLocation } from '#store';
import type { Cluster } from './cluster.js';
import { createGlobalView, dropGlobalView, hasErrorClass, sql } from './connect/index.js';
import { SPARK } from './dialect.js';

const [BEAT_MS, POLL_MS] = [1000, 100];
const SILENCE_MS = 10_000;

/**
 * A lock among all the sessions of one server. A query outlives a program that is killed, so that one
 * is running does not say that it has an owner. The owner keeps changing a view that all sessions
 * see: the name of its one column, which can be read without a task. Whoever finds the view unchanging
 * takes it over.
 */
export class ServerLock {
  /** Whether it was taken from an owner whose heartbeat had stopped, whose query may still be committing. */
  wasAbandoned = false;
  isLost = false;
  readonly #cluster: Cluster;
  readonly #view: string;
  readonly #database: string;
  readonly #owner = randomUUID().replaceAll('-', '');
  readonly #releasing = new AbortController();
  #beating: Promise<void> | undefined;
  #beats = 0;

  /** Waits for a living holder, unless `whenBusy` throws. */
  static async take(
    cluster: Cluster,
    name: string,
    signal: AbortSignal,
    whenBusy?: () => never,
  ): Promise<ServerLock> {
    const location = parseLocation(name);
    const path = location.scheme === 'file' ? location.path : name;
    const view = `rowsmith_job_${createHash('sha256').update(path).digest('hex').slice(0, 32)}`;
    const lock = new ServerLock(cluster, view, cluster.session.settings.globalDatabase);
    while (!(await lock.#claim())) {
      const holder = await lock.#watch(signal);
      if (holder === 'alive') whenBusy?.();
      if (holder !== 'silent') continue;
      lock.wasAbandoned = true;
      await lock.#write(true);
      // Others may have seen the same silence. The last of them to write has the lock.
      await sleep(BEAT_MS, undefined, { signal });
    }
    lock.#beating = lock.#keepBeating();
    return lock;
  }

  private constructor(cluster: Cluster, view: string, database: string) {
    this.#cluster = cluster;
    this.#view = view;
    this.#database = database;
  }

  async isHeld(): Promise<boolean> {
    return (await this.#read())?.startsWith(this.#owner) === true;
  }

  /** It never fails: a lock that stays has no heartbeat, and is soon taken over. Afterwards, `isLost` is up to date. */
  async release(): Promise<void> {
    this.#releasing.abort();
    await this.#beating;
    try {
      this.isLost ||= !(await this.isHeld());
      if (!this.isLost) await this.#cluster.session.command(dropGlobalView(this.#view));
    } catch {
      // The server is gone, and the view with it.
    }
  }

  async #claim(): Promise<boolean> {
    try {
      await this.#write(false);
      return true;
    } catch (error) {
      if (hasErrorClass(error, 'TEMP_TABLE_OR_VIEW_ALREADY_EXISTS')) return this.isHeld();
      throw error;
    }
  }

  async #watch(signal: AbortSignal): Promise<'alive' | 'silent' | 'gone'> {
    const first = await this.#read();
    for (let waited = 0; waited < SILENCE_MS; waited += POLL_MS) {
      const now = await this.#read();
      if (now === undefined) return 'gone';
      if (now !== first) return 'alive';
      await sleep(POLL_MS, undefined, { signal });
    }
    return 'silent';
  }

  async #keepBeating(): Promise<void> {
    const { signal } = this.#releasing;
    while (!signal.aborted) {
      try {
        await sleep(BEAT_MS, undefined, { signal });
        this.isLost = !(await this.isHeld());
        if (this.isLost) return;
        await this.#write(true);
      } catch {
        // A server that is lost fails the job itself.
      }
    }
  }

  #write(replace: boolean): Promise<void> {
    const beat = sql(`SELECT 1 AS ${SPARK.quote(`${this.#owner}_${++this.#beats}`)}`);
    return this.#cluster.session.command(createGlobalView(this.#view, beat, replace));
  }

  async #read(): Promise<string | undefined> {
    const view = sql(`SELECT * FROM ${SPARK.quote(this.#database)}.${this.#view}`);
    try {
      return (await this.#cluster.session.schemaOf(view)).fields[0].name;
    } catch (error) {
      if (hasErrorClass(error, 'TABLE_OR_VIEW_NOT_FOUND')) return undefined;
      throw error;
    }
  }
}
