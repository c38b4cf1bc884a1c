import { deepStrictEqual } from 'node:assert';

export interface Contender {
  readonly name: string;
  readonly run: () => unknown;
  /** Turns what `run` gave into plain objects, to prove it right. It is not timed. */
  readonly readBack?: (result: never) => unknown;
  /** Shown, but never taken as the fastest peer. */
  readonly isAside?: boolean;
}

/** One job on one set of data. rowsmith is the first contender. */
export interface Race {
  readonly expected: readonly unknown[];
  readonly contenders: readonly Contender[];
}

export interface Timing {
  readonly name: string;
  readonly millis: number;
  /** How many times as long as the first contender it took: the median over the rounds. */
  readonly ratio: number;
  readonly isAside: boolean;
  /** The size of the output, where that is bytes. */
  readonly bytes: number | undefined;
}

const ROUNDS = Number(process.env.ROUNDS ?? 15);

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

function sizeOf(result: unknown): number | undefined {
  const parts: unknown[] = Array.isArray(result) ? result : [result];
  if (!parts.every((part) => part instanceof Uint8Array)) return undefined;
  return parts.reduce((size, part) => size + part.length, 0);
}

async function prove(contender: Contender, expected: readonly unknown[]): Promise<unknown> {
  const result = await contender.run();
  const rows = (await (contender.readBack?.(result as never) ?? result)) as unknown[];
  deepStrictEqual(rows.length, expected.length, `${contender.name} gave another number of rows`);
  rows.forEach((row, at) => deepStrictEqual(row, expected[at]));
  return result;
}

export async function timed(run: () => unknown): Promise<number> {
  // No collection is forced here: that makes V8 discard compiled code, as it otherwise would not.
  const start = performance.now();
  await run();
  return performance.now() - start;
}

/** Proves each contender, warms it up, and then times them all in turn, round after round. */
export async function runRace({ expected, contenders }: Race): Promise<Timing[]> {
  const sizes: (number | undefined)[] = [];
  for (const contender of contenders) {
    sizes.push(sizeOf(await prove(contender, expected)));
    await contender.run();
  }
  const rounds = contenders.map((): { millis: number; ratio: number }[] => []);
  for (let round = 0; round < ROUNDS; round++) {
    const times = new Map<number, number>();
    const running = [...contenders.keys()].filter(
      (at) => !contenders[at].isAside || round % 7 === 0,
    );
    // Each pays for some of the garbage of the one before it, so the order keeps changing.
    for (const at of round % 2 === 0 ? running : running.toReversed())
      times.set(at, await timed(contenders[at].run));
    for (const [at, millis] of times)
      rounds[at].push({ millis, ratio: millis / (times.get(0) ?? NaN) });
  }
  return contenders.map(({ name, isAside = false }, at) => ({
    name,
    millis: median(rounds[at].map(({ millis }) => millis)),
    ratio: median(rounds[at].map(({ ratio }) => ratio)),
    isAside,
    bytes: sizes[at],
  }));
}
