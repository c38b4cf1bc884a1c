import { createHash } from 'node:crypto';
import { mkdirSync, readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { vi } from 'vitest';
import { readRows } from 'rowsmith/files';
import { FooEncoder } from '../../fixtures/models/shop.encoders.js';
import { folderWith, listing } from '../support/files.js';
import { sorted } from './support.js';

export const FOO_TO_FOO = { state: FooEncoder, output: FooEncoder };

export const jsonLines = (rows) => rows.map((row) => `${JSON.stringify(row)}\n`).join('');

/** Streams of a site's events, as they are or with a stateful step on `b`. */
export function streamsOn(engine) {
  const read = (site, options) => engine.db.readStream(site.events, FooEncoder, options);
  const tracking = async (site, track, options, readOptions) =>
    (await read(site, readOptions))
      .groupByKey('b')
      .mapGroupsWithState(track, { ...FOO_TO_FOO, ...options });
  return { read, tracking };
}

/** The folders of one job. */
export class Site {
  #count = 0;

  constructor(files = {}) {
    this.path = folderWith(files);
    [this.events, this.output, this.checkpoint] = ['events', 'output', 'checkpoint'].map(this.path);
    mkdirSync(this.events, { recursive: true });
  }

  /** Adds a file in one step, as a producer should. */
  add(rows, name = `${++this.#count}.jsonl`) {
    const file = join(this.events, name);
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(this.path('next'), Array.isArray(rows) ? jsonLines(rows) : rows);
    renameSync(this.path('next'), file);
    return file;
  }

  start(stream, options) {
    const defaults = { format: 'parquet', checkpoint: this.checkpoint, trigger: 'availableNow' };
    return stream.writeStream(this.output, { ...defaults, ...options });
  }

  /** Runs a job on what is there, and gives its progress. */
  async run(stream, options) {
    const job = await this.start(stream, options);
    await job.finished;
    return job.progress;
  }

  async rows(encoder = FooEncoder) {
    return sorted(await readRows(this.output, encoder));
  }

  /** A digest of each file of the checkpoint. */
  snapshot() {
    const digest = (file) => createHash('sha1').update(readFileSync(file)).digest('hex');
    return listing(this.checkpoint).map((name) => {
      const file = join(this.checkpoint, name);
      return [name, statSync(file).isFile() && digest(file)];
    });
  }
}

/** Waits for a job's progress to pass a test, or for the job to fail. */
export function reached(job, test) {
  const waiting = vi.waitUntil(() => test(job.progress), { timeout: 150_000, interval: 20 });
  return Promise.race([waiting, job.finished.then(() => waiting)]);
}
