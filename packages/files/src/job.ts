import type { Batch, EncoderCore } from '#encoder';
import type { Output } from './encode.js';

/** One write. It goes to `staged`, and from there to `path`. */
export interface Job<T> {
  readonly path: string;
  readonly staged: string;
  /** The permissions of what is at `path`. */
  readonly mode: number | undefined;
  /** Made as `batchingOf` says. */
  readonly batches: AsyncIterable<Batch>;
  readonly core: EncoderCore<T>;
  readonly output: Output;
}
