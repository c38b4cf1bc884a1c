import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { rowEncoder } from 'rowsmith';
import { bundled } from '../support/bundle.js';
import { listing } from '../support/files.js';
import { SEED } from '../support/seed.js';
import { Site } from './stream-support.js';

const PROGRAM = bundled(readFileSync(new URL('doomed-job.js', import.meta.url), 'utf8'));
const SESSION = rowEncoder('shard INT, user INT, ids ARRAY<INT>');
// The files must outlast the kills, or a job would finish before its own.
const [KILLS, FILES, EVENTS_A_FILE] = [50, 110, 12];

const seeded = (max, numRuns, seed) => fc.sample(fc.noBias(fc.nat(max)), { numRuns, seed });

function siteWithEvents() {
  const site = new Site();
  const users = seeded(14, FILES * EVENTS_A_FILE, SEED);
  for (let file = 0; file < FILES; file++) {
    const ids = Array.from({ length: EVENTS_A_FILE }, (_, at) => file * EVENTS_A_FILE + at);
    site.add(ids.map((id) => ({ id, user: users[id], at: new Date(1e12 + file * 1000) })));
  }
  // It moves the watermark past every other event, so that all of those come out.
  site.add([{ id: -1, user: 99, at: new Date(2e12) }]);
  return site;
}

async function runJob(site, ...kill) {
  const child = spawn(process.execPath, [PROGRAM, site.path(), ...kill.map(String)]);
  const [step, stderr, [status, signal]] = await Promise.all([
    text(child.stdout),
    text(child.stderr),
    once(child, 'close'),
  ]);
  return { step, stderr, ending: signal ?? status };
}

test('a job that is killed at 50 seeded points gives what an undisturbed one does', async () => {
  const calm = siteWithEvents();
  expect(await runJob(calm)).toMatchObject({ ending: 0, stderr: '' });
  const expected = await calm.rows(SESSION);
  expect(expected.flatMap(({ ids }) => ids).sort((a, b) => a - b)).toStrictEqual([
    ...Array(FILES * EVENTS_A_FILE).keys(),
  ]);

  // Forty steps are a start and about one batch. The first kills fall while the checkpoint is made.
  const points = seeded(44, KILLS, SEED + 1).map((step, at) => (at < 4 ? 2 + 4 * at : step + 1));
  const delays = seeded(3000, KILLS, SEED + 2);
  const site = siteWithEvents();
  const stepsHit = new Set();
  let shown = [];
  for (const [at, point] of points.entries()) {
    const { step, ...outcome } = await runJob(site, point, at % 2 ? delays[at] : 0);
    expect(outcome).toStrictEqual({ ending: 'SIGKILL', stderr: '' });
    stepsHit.add(step);
    // Even now, a reader sees no row twice, and none that will be taken back.
    const rows = existsSync(site.output)
      ? (await site.rows(SESSION)).map((row) => JSON.stringify(row))
      : [];
    expect(new Set(rows).size).toBe(rows.length);
    expect(expected.map((row) => JSON.stringify(row))).toEqual(expect.arrayContaining(rows));
    expect(rows).toEqual(expect.arrayContaining(shown));
    shown = rows;
  }
  expect(shown.length).toBeGreaterThan(0);
  expect(stepsHit.size).toBeGreaterThanOrEqual(8);

  expect(await runJob(site)).toMatchObject({ ending: 0, stderr: '' });
  expect(await site.rows(SESSION)).toStrictEqual(expected);
  expect(listing(site.output).filter((name) => name.startsWith('.'))).toStrictEqual([]);
  expect(listing(site.checkpoint)).toStrictEqual(['rowsmith.duckdb']);
}, 300_000);
