import { concatBytes } from '#formats';

/** How long bytes that have arrived may wait for more, in milliseconds. */
const LINGER = 50;

/** An empty chunk is a pause: the source has no more for now. */
export type Chunks = AsyncGenerator<Uint8Array, void>;

const PAUSE = new Uint8Array(0);

/** Adds the pauses, so that a parser hands on the rows of a slow source as they arrive. */
export async function* withPauses(chunks: Chunks): Chunks {
  for (let due: number | undefined; ;) {
    const next = chunks.next();
    if (due !== undefined && (await isLate(next, due))) {
      yield PAUSE;
      due = undefined;
    }
    const { done, value } = await next;
    if (done) return;
    due ??= performance.now() + LINGER;
    yield value;
  }
}

async function isLate(promise: Promise<unknown>, due: number): Promise<boolean> {
  let timer: ReturnType<typeof setTimeout> | undefined;
  try {
    const late = new Promise<boolean>((resolve) => {
      timer = setTimeout(() => resolve(true), Math.max(0, due - performance.now()));
    });
    return await Promise.race([promise.then(() => false), late]);
  } finally {
    clearTimeout(timer);
  }
}

/**
 * At least the first `size` bytes, if there are that many, and then all of the stream again.
 * At a pause, fewer will do if they are `enough`.
 */
export async function peek(
  chunks: Chunks,
  size: number,
  enough: (head: Uint8Array) => boolean = () => false,
): Promise<{ head: Uint8Array; all: Chunks }> {
  let head: Uint8Array = PAUSE;
  let isPaused = false;
  while (head.length < size && !isPaused) {
    const next = await chunks.next();
    if (next.done) break;
    isPaused = next.value.length === 0 && enough(head);
    head = head.length === 0 ? next.value : concatBytes([head, next.value]);
  }
  async function* all(): Chunks {
    if (head.length > 0) yield head;
    if (isPaused) yield PAUSE;
    yield* chunks;
  }
  return { head, all: all() };
}

export async function allBytes(chunks: Chunks): Promise<Uint8Array> {
  const parts: Uint8Array[] = [];
  for await (const chunk of chunks) parts.push(chunk);
  return concatBytes(parts);
}
