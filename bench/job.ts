import type { Data } from './data.js';
import type { Race } from './race.js';

export interface Job {
  readonly name: string;
  /** How many times as fast as its fastest peer rowsmith should be, or null for no goal. A job skips data that is not listed. */
  readonly targets: Partial<Record<Data<unknown>['name'], number | null>>;
  /** `folder` is for files. */
  readonly prepare: <T>(data: Data<T>, rows: T[], folder: string) => Race | Promise<Race>;
}
