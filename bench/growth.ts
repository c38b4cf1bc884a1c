import { FLAT } from './data.js';
import type { Job } from './job.js';
import { median, timed } from './race.js';

const [FEW, MANY] = [50_000, 500_000];
const ROUNDS = 5;

/** How many times as long rowsmith takes over ten times the FLAT rows. */
export async function growthOf(job: Job, folder: string): Promise<number> {
  const runs: (() => unknown)[] = [];
  for (const count of [FEW, MANY]) {
    const [{ run }] = (await job.prepare(FLAT, [...FLAT.rows(count)], folder)).contenders;
    await run();
    runs.push(run);
  }
  const [few, many] = runs;
  // Ten results are kept, so that the collector has as much to do on both sides.
  const tenTimes = async (): Promise<unknown[]> => {
    const results: unknown[] = [];
    while (results.length < MANY / FEW) results.push(await few());
    return results;
  };
  const ratios: number[] = [];
  while (ratios.length < ROUNDS) ratios.push((10 * (await timed(many))) / (await timed(tenTimes)));
  return median(ratios);
}
