// Starts a Spark Connect server for ROWSMITH_SPARK_URL, until it is interrupted.
// Usage: tsx test/engines/serve.ts [master]
import { startSpark } from './spark.js';

// With the JVM's own defaults, since a benchmark may race it.
const { url, stop } = await startSpark({ master: process.argv[2], jvm: '' });
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, stop);
console.log(url);
console.error(`To stop it, press Ctrl-C or run: kill ${process.pid}`);
