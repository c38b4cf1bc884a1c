// Run `nc -lk 9999`, then this, and type events such as {"id":1,"data":"pay","isLast":true} into nc.
// Usage: npx tsx examples/sessions/live.ts [socket://localhost:9999] [sc://host:15002]
import { connect } from 'rowsmith/dataset';
import { track } from './jobs.js';
import { UserEventEncoder, UserSessionEncoder } from './model.encoders.js';

const [socket = 'socket://localhost:9999', spark] = process.argv.slice(2);
const db = await connect(spark, { modules: [new URL('jobs.js', import.meta.url)] });
try {
  const events = await db.readStream(socket, UserEventEncoder, { format: 'jsonl' });
  const sessions = events.groupByKey('id').flatMapGroupsWithState(track, {
    state: UserSessionEncoder,
    output: UserSessionEncoder,
    timeout: 'processingTime',
  });
  const job = await sessions.writeStream({ format: 'console' });
  process.once('SIGINT', () => void job.stop());
  await job.finished;
} finally {
  await db.close();
}
