// Usage: npm run bench:kafka
// An embedded stream from Kafka into forEachBatch, beside the client's own consumer; and its memory.
import { strictEqual } from 'node:assert';
import { execFileSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { Admin, Consumer, Producer } from '@platformatic/kafka';
import { connect } from 'rowsmith/dataset';
import { UserEventEncoder } from '../examples/sessions/model.encoders.js';
import type { UserEvent } from '../examples/sessions/model.js';
import { temporaryFolder } from './folder.js';
import { median, timed } from './race.js';
import { machine, report, table } from './report.js';

const [COUNT, PARTITIONS, A_REQUEST] = [500_000, 4, 5000];
const ROUNDS = Number(process.env.ROUNDS ?? 7);
const BROKER = process.env.KAFKA_BROKER ?? '';
const CLIENT = { clientId: 'bench', bootstrapBrokers: [BROKER] };
const FOLDER = temporaryFolder();

async function filledTopic(count: number): Promise<string> {
  const [topic, admin, producer] = [randomUUID(), new Admin(CLIENT), new Producer(CLIENT)];
  await admin.createTopics({ topics: [topic], partitions: PARTITIONS });
  for (let first = 0; first < count; first += A_REQUEST) {
    const messages = Array.from({ length: A_REQUEST }, (_, at) => {
      const event = {
        id: first + at,
        data: `/products/${at % 997}?from=search`,
        isLast: at % 9 === 0,
      };
      return { topic, partition: at % PARTITIONS, value: Buffer.from(JSON.stringify(event)) };
    });
    await producer.send({ messages });
  }
  await Promise.all([admin.close(), producer.close()]);
  return topic;
}

/** Each gives the sum of the events' ids. */
async function byRowsmith(topic: string): Promise<number> {
  const db = await connect();
  let sum = 0;
  const events = await db.readStream(`kafka://${BROKER}/${topic}`, UserEventEncoder);
  const job = await events.writeStream({
    forEachBatch: (rows) => rows.forEach(({ id }) => (sum += id)),
    checkpoint: join(FOLDER, randomUUID()),
    trigger: 'availableNow',
  });
  await job.finished.finally(() => db.close());
  return sum;
}

async function byConsumer(topic: string): Promise<number> {
  const consumer = new Consumer({ ...CLIENT, groupId: randomUUID(), maxWaitTime: 100 });
  let [sum, left] = [0, COUNT];
  for await (const { value } of await consumer.consume({ topics: [topic], mode: 'earliest' })) {
    sum += (JSON.parse(value.toString()) as UserEvent).id;
    if (--left === 0) break;
  }
  await consumer.close(true);
  return sum;
}

async function race(topic: string): Promise<string> {
  const contenders = [
    ['`consume()` and `JSON.parse`, unchecked', byConsumer],
    ['a stream into `forEachBatch`', byRowsmith],
  ] as const;
  const times = contenders.map((): number[] => []);
  for (let round = -1; round < ROUNDS; round++) {
    for (const [at, [, read]] of contenders.entries()) {
      const millis = await timed(async () =>
        strictEqual(await read(topic), (COUNT * (COUNT - 1)) / 2),
      );
      if (round >= 0) times[at].push(millis);
    }
  }
  const lines = contenders.map(([name], at) => [
    name,
    (Math.round(COUNT / median(times[at])) * 1000).toLocaleString('en'),
    median(times[at].map((millis, round) => times[0][round] / millis)).toFixed(2),
  ]);
  return table(['Reader', 'Messages a second', 'Times as fast'], lines);
}

/** In a process of its own, whose heap is limited. */
function peakOf(topic: string): string {
  const args = [...process.execArgv, '--max-old-space-size=256', process.argv[1]];
  const env = { ...process.env, PEAK_OF: topic };
  return execFileSync(process.execPath, args, { env, encoding: 'utf8' }).trim();
}

if (process.env.PEAK_OF) {
  await byRowsmith(process.env.PEAK_OF);
  console.log((process.resourceUsage().maxRSS / 1024).toFixed(0));
} else {
  const topic = await filledTopic(COUNT);
  const speeds = await race(topic);
  const peaks = [peakOf(topic), peakOf(await filledTopic(10 * COUNT))];
  const memory = `The process peaks at ${peaks[0]} MB on that backlog, and at ${peaks[1]} MB on ten times as much.`;
  await report('kafka', `${machine()}.\n\n${speeds}\n\n${memory}`);
}
