// The checkpoints in fixtures/checkpoints, and the job that wrote them.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { rowEncoder } from 'rowsmith';
import { FooEncoder } from '../../fixtures/models/shop.encoders.js';
import { visits } from './stream-jobs.js';

const STATES = ['a SMALLINT NOT NULL, b STRING NOT NULL', 'a INT NOT NULL, b STRING NOT NULL'];

export function keptFile(engine, format) {
  return new URL(`../../fixtures/checkpoints/${engine}-${format}.json.gz`, import.meta.url);
}

/** `release` 2 has widened the state of release 1. */
export async function keptStream(db, events, release) {
  const clicks = await db.readStream(
    events,
    rowEncoder('user STRING NOT NULL, at TIMESTAMP NOT NULL'),
  );
  return clicks
    .withWatermark('at', '5 seconds')
    .groupByKey('user')
    .flatMapGroupsWithState(visits, {
      state: rowEncoder(STATES[release - 1]),
      output: FooEncoder,
      timeout: 'eventTime',
    });
}

export function copyKeptCheckpoint(engine, format, folder) {
  const files = JSON.parse(gunzipSync(readFileSync(keptFile(engine, format))).toString());
  for (const [name, base64] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), Buffer.from(base64, 'base64'));
  }
}
