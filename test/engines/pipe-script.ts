// Runs on the executors. The argument is JSON that names one of these behaviours.
import { createHash } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { rowEncoder } from 'rowsmith';
import { arrowSchema, fromArrow, toArrow } from 'rowsmith/arrow';
import { servePartition } from '../../packages/spark/src/connect/executor-pipe.js';

const text = (value) => toArrow([{ text: value }], rowEncoder('text STRING'));

function addTax(message) {
  throw new RangeError(message);
}

const BEHAVIOURS = {
  async *echo(input) {
    for await (const chunk of input) {
      console.log('read a chunk');
      console.error('and said so twice');
      yield chunk;
    }
  },
  async *describe(input) {
    const stream = await buffer(input);
    const schema = arrowSchema(stream);
    yield text(`${schema.fields.length} columns`);
    yield text(`${fromArrow(stream, rowEncoder(schema)).length} rows`);
  },
  async *digest(input, value) {
    setInterval(() => undefined, 1000);
    yield text(createHash('sha256').update(value).digest('hex'));
  },
  async *nothing() {},
  async *throw(input, message) {
    yield text('one').subarray(0, 20);
    addTax(message);
  },
  async *throwLater(input, message) {
    yield await new Promise(() => setTimeout(() => addTax(message)));
  },
  async *exit() {
    yield text('one');
    console.error('last words');
    process.exit(0);
  },
  async *die() {
    yield text('one');
    process.kill(process.pid, 'SIGKILL');
  },
  async *garbage() {
    yield Buffer.alloc(1_000_000, 0xfe);
  },
  async *spin(input, pidFile) {
    yield text('one');
    writeFileSync(pidFile, String(process.pid));
    for (;;);
  },
  async *endless(input, pidFile) {
    writeFileSync(pidFile, String(process.pid));
    for (;;) yield text('x'.repeat(100_000));
  },
  async *pid(input, pidFile) {
    writeFileSync(pidFile, String(process.pid));
    yield text(String(process.pid));
  },
};

servePartition((argument, input) => {
  const [name, value] = JSON.parse(argument);
  return BEHAVIOURS[name](input, value);
});
