import { once } from 'node:events';
import { connect } from 'node:net';
import { coreOfType } from '#dataset';
import { queryFailure } from '#errors';
import { encodeLists } from '#formats';
import { readOptionsIn, type MessageReadOptions } from '../../messages/options.js';
import { lineReader, type LineReading } from '../../messages/lines.js';
import { urlOf, type EndpointRequest } from '../../options.js';
import { ROUND_BYTES, type SourceReader, type StreamSource } from '../../source.js';

export interface SocketSourceOptions extends MessageReadOptions {
  /** What each line is. By default it is JSON. `'text'` fills the type's one string field. */
  readonly format?: 'jsonl' | 'json' | 'csv' | 'text' | undefined;
}

/** Its offset, the number of lines that this job has read, is of no use to the next. */
export interface SocketSource extends StreamSource<{ lines: number }> {
  readonly kind: 'a socket';
  readonly host: string;
  readonly port: number;
  readonly reading: LineReading;
}

const LINE_FEED = 0x0a;

export function fromSocket({
  type,
  target,
  options: given,
}: EndpointRequest): SocketSource | undefined {
  const url = urlOf(target);
  if (!/^socket:/i.test(url)) return undefined;
  const [, host, port] = /^socket:\/\/\[?([\w.:-]+?)\]?:(\d+)\/?$/i.exec(url) ?? [];
  if (!port) throw new TypeError('the URL of a socket is like socket://localhost:9999');
  const options = readOptionsIn(given, { format: ['jsonl', 'json', 'csv', 'text'] });
  const { format = 'json' }: SocketSourceOptions = given;
  const address = `${host}:${port}`;
  const reading = {
    format: format === 'jsonl' ? 'json' : format,
    output: type,
    options,
    address,
  } as const;
  lineReader(reading);
  const source: SocketSource = {
    kind: 'a socket',
    guarantee: 'atMostOnce',
    isEndless: true,
    type,
    host,
    port: Number(port),
    reading,
    offsetColumns: { lines: { kind: 'safeInt' } },
    // A server such as `nc` takes one connection, so that is left to the job.
    check: () => Promise.resolve(),
    open: () => openReader(source),
  };
  return source;
}

async function openReader({
  host,
  port,
  type,
  reading,
}: SocketSource): Promise<SourceReader<{ lines: number }>> {
  const { address } = reading;
  const failure = (cause: unknown): Error =>
    queryFailure(
      `cannot read a stream from ${address}`,
      (cause as Error).message || String((cause as NodeJS.ErrnoException).code),
      {
        remedies: [`Start a server there, such as: nc -lk ${port}`],
      },
    );
  const socket = connect({ host, port });
  await once(socket, 'connect').catch((cause: unknown) => Promise.reject(failure(cause)));

  const [core, read] = [coreOfType(type), lineReader(reading)];
  let chunks: Buffer[] = [];
  let [size, count] = [0, 0];
  let broken: Error | undefined;
  socket.on('data', (chunk) => {
    chunks.push(chunk);
    if ((size += chunk.length) >= ROUND_BYTES) socket.pause();
  });
  socket.on('error', (cause) => (broken = failure(cause)));
  socket.on('end', () => {
    const message = `${address} has closed the connection, so the stream gets no more lines`;
    process.emitWarning(message, { type: 'RowsmithWarning', code: 'socket_closed' });
  });

  /** Whole lines, and once the socket has ended, also a last one that is not. */
  function take(): Buffer[] {
    const bytes = Buffer.concat(chunks);
    const end = socket.readableEnded ? bytes.length : bytes.lastIndexOf(LINE_FEED) + 1;
    if (end === 0 && size >= ROUND_BYTES) throw failure(new Error('a line is longer than 64 MiB'));
    [chunks, size] = [[Buffer.from(bytes.subarray(end))], bytes.length - end];
    socket.resume();
    const lines: Buffer[] = [];
    for (let start = 0, stop; start < end; start = stop + 1) {
      stop = bytes.indexOf(LINE_FEED, start);
      if (stop < 0) stop = end;
      lines.push(bytes.subarray(start, stop));
    }
    return lines;
  }

  return {
    poll() {
      const lines = take();
      if (lines.length === 0 && broken) throw broken;
      const batch = {
        rounds: [encodeLists(read(lines), core)],
        advance: () => ({ offsets: [{ lines: (count += lines.length) }], replacesAll: true }),
      };
      return Promise.resolve(lines.length === 0 ? [] : [batch]);
    },
    close: () => void socket.destroy(),
  };
}
