import { SparkError } from './errors.js';
import { pipeThroughNode } from './node-pipe.js';
import type { PlanMessage } from './messages.js';
import { sql } from './relations.js';

const MISMATCH = /PYTHON_VERSION_MISMATCH\D*(\d+\.\d+)/;

/**
 * A Python worker refuses a function that does not name the worker's own version. The refusal
 * names it, so one empty job finds it out. Retrying the real plan would not be safe for a write,
 * nor possible for a view.
 */
export class PythonVersion {
  readonly #run: (plan: PlanMessage) => Promise<unknown>;
  #version: Promise<string> | undefined;

  constructor(run: (plan: PlanMessage) => Promise<unknown>) {
    this.#run = run;
  }

  async fillIn(plan: PlanMessage, signal: AbortSignal | undefined): Promise<PlanMessage> {
    if (!hasPython(plan)) return plan;
    signal?.throwIfAborted();
    this.#version ??= this.#probe();
    return withVersion(plan, await unlessAborted(this.#version, signal)) as PlanMessage;
  }

  async #probe(): Promise<string> {
    const schema = { kind: 'struct', fields: [] } as const;
    try {
      await this.#run({
        root: pipeThroughNode(sql('SELECT 1'), { script: '', argument: '', schema }),
      });
      throw new SparkError('the Spark query failed', "the executors' Python gave no version");
    } catch (error) {
      const version = error instanceof SparkError ? MISMATCH.exec(error.message)?.[1] : undefined;
      if (version !== undefined) return version;
      this.#version = undefined;
      throw error;
    }
  }
}

function isMessage(value: unknown): value is Record<string, unknown> {
  return value instanceof Object && Object.getPrototypeOf(value) === Object.prototype;
}

function isPythonUdf({ evalType }: Record<string, unknown>): boolean {
  return typeof evalType === 'number';
}

function hasPython(value: unknown): boolean {
  return isMessage(value) && (isPythonUdf(value) || Object.values(value).some(hasPython));
}

function withVersion(value: unknown, pythonVersion: string): unknown {
  if (!isMessage(value)) return value;
  if (isPythonUdf(value)) return { ...value, pythonVersion };
  const entries = Object.entries(value);
  return Object.fromEntries(entries.map(([key, part]) => [key, withVersion(part, pythonVersion)]));
}

/** Other queries may wait for the same promise, so an abort leaves it running. */
async function unlessAborted<T>(promise: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  let wake = (): void => undefined;
  const aborted = new Promise<void>((resolve) => (wake = resolve));
  signal?.addEventListener('abort', wake);
  try {
    await Promise.race([promise, aborted]);
  } finally {
    signal?.removeEventListener('abort', wake);
  }
  signal?.throwIfAborted();
  return promise;
}
