import type { Destination, EndpointRequest } from '../options.js';
import { toConsole, type ConsoleSink } from './console/sink.js';
import { toDatabase, type DatabaseSink } from './database/sink.js';
import { toFiles, type FileSink } from './files/sink.js';
import { fromFiles, type FileSource } from './files/source.js';
import { toFunction, type FunctionSink } from './function/sink.js';
import { toKafka, type KafkaSink } from './kafka/sink.js';
import { fromKafka, type KafkaSource } from './kafka/source.js';
import { fromSocket, type SocketSource } from './socket/source.js';

export type AnySource = FileSource | KafkaSource | SocketSource;
export type AnySink = FileSink | ConsoleSink | FunctionSink | DatabaseSink | KafkaSink;

/** Each takes the arguments of `readStream` or `writeStream` that are meant for it. The rest name files. */
export async function sourceFor(request: EndpointRequest): Promise<AnySource> {
  return fromKafka(request) ?? fromSocket(request) ?? fromFiles(request);
}

export function destinationFor(request: EndpointRequest): Destination {
  return (
    toConsole(request) ??
    toFunction(request) ??
    toKafka(request) ??
    toDatabase(request) ??
    toFiles(request)
  );
}
