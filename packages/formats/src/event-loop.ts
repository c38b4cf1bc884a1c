/** How long work goes on, in milliseconds, before timers and I/O get a turn. */
const SLICE = 5;

// Taken now, since a test's fake timers may replace it with one that never calls back.
const { setImmediate: immediate } = globalThis as { setImmediate?: (run: () => void) => void };

let resumedAt = 0;

/** Await this between the steps of a long job. It lets the event loop turn, if a turn is due. */
export async function yieldIfDue(): Promise<void> {
  if (Math.abs(performance.now() - resumedAt) < SLICE) return;
  await new Promise<void>((resolve) => (immediate ?? afterMessage)(resolve));
  resumedAt = performance.now();
}

/** A browser has no `setImmediate`, and delays timers. */
function afterMessage(run: () => void): void {
  const { port1, port2 } = new MessageChannel();
  port1.onmessage = () => {
    port1.close();
    run();
  };
  port2.postMessage(undefined);
}
