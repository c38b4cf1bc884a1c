// Adds a checkpoint to fixtures/checkpoints, for a new format. It never replaces one.
// Usage: tsx test/dataset/keep-checkpoint.ts <format> [sc://host:port]
import {
  mkdirSync,
  mkdtempSync,
  readFileSync,
  readdirSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { connect } from 'rowsmith/dataset';
import { keptFile, keptStream } from './kept-checkpoint.js';

const [format, target] = process.argv.slice(2);
const folder = mkdtempSync(join(tmpdir(), 'job-'));
const [events, output, checkpoint] = ['events', 'output', 'checkpoint'].map((name) =>
  join(folder, name),
);
const db = await connect(target, { modules: [new URL('stream-jobs.ts', import.meta.url)] });

// Ann leaves. Cy's state stays as the first release wrote it, and Bo's is written by the second.
const RELEASES = [
  [
    ['ann', 100],
    ['ann', 102],
    ['bo', 105],
    ['cy', 120],
  ],
  [['bo', 118]],
];
mkdirSync(events);
for (const [at, clicks] of RELEASES.entries()) {
  const lines = clicks.map(([user, seconds]) =>
    JSON.stringify({ user, at: new Date(seconds * 1000) }),
  );
  writeFileSync(join(events, `${at}.jsonl`), lines.join('\n'));
  const stream = await keptStream(db, events, at + 1);
  const job = await stream.writeStream(output, {
    format: 'jsonl',
    checkpoint,
    trigger: 'availableNow',
  });
  await job.finished;
}
await db.close();

// Spark knows a file by its full path, and would take a moved one for new.
if (target) rmSync(events, { recursive: true });
const files = readdirSync(folder, { recursive: true })
  .filter((name) => statSync(join(folder, name)).isFile())
  .map((name) => [name, readFileSync(join(folder, name), 'base64')]);
const packed = gzipSync(JSON.stringify(Object.fromEntries(files.sort())));
writeFileSync(keptFile(target ? 'spark' : 'duckdb', format), packed, { flag: 'wx' });
rmSync(folder, { recursive: true });
