import type { Data } from './data.js';
import type { Race } from './race.js';

export interface Job {
  readonly name: string;
  readonly runsOn: readonly Data<unknown>['name'][];
  /** `folder` is for files. */
  readonly prepare: <T>(data: Data<T>, rows: T[], folder: string) => Race | Promise<Race>;
}
