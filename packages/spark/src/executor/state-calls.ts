// Node's end of `python/state.py`, which gives the messages.
import { encoderOfType } from '#dataset';
import { StateProcessor, type Clock, type StateStep, type Version } from '#stream';
import { eventIn, isInitialState } from './order.js';

export interface StateJob extends StateStep {
  readonly versions: readonly Version[];
}

interface StateRequest extends Clock {
  readonly key: string;
  readonly version: number | null;
}

const SIZE_BYTES = 4;

export async function* serveStateCalls(
  job: StateJob,
  input: AsyncIterable<Uint8Array>,
): AsyncGenerator<Uint8Array> {
  const processor = new StateProcessor(job, job.versions);
  const { fromBytes } = encoderOfType(job.input);
  for await (const message of messagesIn(input)) {
    const [head, bytes, ...rest] = partsOf(message);
    const { key, version, ...clock } = JSON.parse(head.toString()) as StateRequest;
    const initial = rest.length > 0 && isInitialState(rest[0]) ? rest.shift() : undefined;
    const events = rest.map((part) => fromBytes(eventIn(part)));
    const known = version === null ? undefined : { version, bytes };
    const stored = initial ? { version: 0, bytes: eventIn(initial) } : known;
    // A call without events would be one for a timeout.
    const { state, timeout, outputs } =
      initial && events.length === 0
        ? { state: stored, timeout: undefined, outputs: [] }
        : processor.call(key, events, stored, clock);
    const answer = Buffer.from(JSON.stringify({ version: state?.version, timeout }));
    yield sized(Buffer.concat([answer, state?.bytes ?? Buffer.alloc(0), ...outputs].map(sized)));
  }
}

/** A request is not sent until the one before has its response, so no chunk holds parts of two. */
async function* messagesIn(input: AsyncIterable<Uint8Array>): AsyncGenerator<Buffer> {
  const chunks: Uint8Array[] = [];
  let [received, size] = [0, Infinity];
  for await (const chunk of input) {
    chunks.push(chunk);
    received += chunk.length;
    if (size === Infinity && received >= SIZE_BYTES) size = Buffer.concat(chunks).readUInt32LE();
    if (received < SIZE_BYTES + size) continue;
    [received, size] = [0, Infinity];
    yield Buffer.concat(chunks.splice(0)).subarray(SIZE_BYTES);
  }
}

function* partsOf(message: Buffer): Generator<Buffer> {
  for (let at = 0; at < message.length;) {
    const start = at + SIZE_BYTES;
    at = start + message.readUInt32LE(at);
    yield message.subarray(start, at);
  }
}

function sized(part: Uint8Array): Buffer {
  const bytes = Buffer.allocUnsafe(SIZE_BYTES + part.length);
  bytes.writeUInt32LE(part.length);
  bytes.set(part, SIZE_BYTES);
  return bytes;
}
