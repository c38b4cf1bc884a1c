import { RowsmithError, oneIssue, reasonOf } from '#errors';

const MOST_FAILURES = 5;
const FIRST_PAUSE_MS = 100;

/** A failure that may not happen again. */
export class Transient extends RowsmithError {
  constructor(path: string, problem: string) {
    super(`the request for ${path} failed, and so did its retries`, oneIssue('request', problem));
  }

  /** Waits before the next attempt, or throws if there have been enough in a row. */
  async backOff(failures: number): Promise<void> {
    if (failures === MOST_FAILURES) throw this;
    await sleep(FIRST_PAUSE_MS * 2 ** (failures - 1) * (1 + Math.random()));
  }
}

function sleep(millis: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, millis));
}

export async function retrying<T>(attempt: () => Promise<T>): Promise<T> {
  for (let failures = 1; ; failures++) {
    try {
      return await attempt();
    } catch (error) {
      if (!(error instanceof Transient)) throw error;
      await error.backOff(failures);
    }
  }
}

/** Whatever breaks off a body is worth another try. */
export async function* retriable(
  path: string,
  body: AsyncIterable<Uint8Array>,
): AsyncGenerator<Uint8Array> {
  try {
    // A plain array, since a Buffer's `slice` makes no copy.
    for await (const { buffer, byteOffset, length } of body)
      yield new Uint8Array(buffer, byteOffset, length);
  } catch (error) {
    throw new Transient(path, reasonOf(error));
  }
}
