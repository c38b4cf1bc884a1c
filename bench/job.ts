import type { Data } from './data.js';
import type { Race } from './race.js';

export interface Job {
  readonly name: string;
  /** How many times as fast as its fastest peer rowsmith should be. A job skips data with none. */
  readonly targets: Partial<Record<Data<unknown>['name'], number>>;
  /** `folder` is for files. */
  readonly prepare: <T>(data: Data<T>, rows: T[], folder: string) => Race | Promise<Race>;
}
