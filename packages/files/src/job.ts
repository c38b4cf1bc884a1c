import type { EncoderCore } from '#encoder';
import type { Output } from './encode.js';

/** One write. It goes to `staged`, which then takes the place of `path`. */
export interface Job<T> {
  readonly path: string;
  readonly staged: string;
  /** The permissions of what is at `path`. */
  readonly mode: number | undefined;
  readonly batches: AsyncIterable<readonly T[]>;
  readonly core: EncoderCore<T>;
  readonly output: Output;
}
