// Sends each finished session to the queue `sessions`, at least once. It needs `npm install amqplib`.
// Usage: npx tsx examples/sessions/to-rabbitmq.ts amqp://localhost <checkpoint> [sc://host:15002]
import amqp from 'amqplib';
import { connect } from 'rowsmith/dataset';
import { track } from './jobs.js';
import { UserEventEncoder, UserSessionEncoder } from './model.encoders.js';

const [broker, checkpoint, spark] = process.argv.slice(2);
const rabbit = await amqp.connect(broker);
const db = await connect(spark, { modules: [new URL('jobs.js', import.meta.url)] });
try {
  const channel = await rabbit.createConfirmChannel();
  await channel.assertQueue('sessions');
  const events = await db.readStream(new URL('events', import.meta.url), UserEventEncoder);
  const sessions = events.groupByKey('id').flatMapGroupsWithState(track, {
    state: UserSessionEncoder,
    output: UserSessionEncoder,
    timeout: 'processingTime',
  });
  const job = await sessions.writeStream({
    async forEachBatch(finished, batchId) {
      finished.forEach((session, at) => {
        const body = Buffer.from(JSON.stringify(UserSessionEncoder.toJson(session)));
        // After a crash the same ids come again with the same sessions, so a consumer can drop those.
        channel.sendToQueue('sessions', body, { messageId: `${batchId}-${at}`, persistent: true });
      });
      // The batch is done only once the broker has all of it.
      await channel.waitForConfirms();
    },
    checkpoint,
    trigger: 'availableNow',
  });
  await job.finished;
  console.log(`${job.progress.rowsOut} sessions sent`);
} finally {
  await Promise.all([db.close(), rabbit.close()]);
}
