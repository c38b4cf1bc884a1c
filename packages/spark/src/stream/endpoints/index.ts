import type { AnySource, Pipeline } from '#stream';
import type { Cluster } from '../../cluster.js';
import type { SparkSink, SparkSource } from '../endpoint.js';
import { consoleSink } from './console-sink.js';
import { fileSink } from './file-sink.js';
import { fileSource } from './file-source.js';
import { kafkaSink, kafkaSource } from './kafka.js';
import { socketSource } from './socket-source.js';
import { spooledSink } from './spooled-sink.js';

export function sparkSource(
  cluster: Cluster,
  source: AnySource,
  signal = new AbortController().signal,
): SparkSource {
  switch (source.kind) {
    case 'files':
      return fileSource(cluster, source);
    case 'Kafka':
      return kafkaSource(cluster, source, signal);
    case 'a socket':
      return socketSource(cluster, source);
  }
}

/** Throws if Spark could not write these rows there. */
export function sparkSink(
  cluster: Cluster,
  { sink, output, checkpoint = '' }: Pipeline,
  signal: AbortSignal,
): SparkSink {
  switch (sink.kind) {
    case 'files':
      return fileSink(cluster, sink, output);
    case 'console':
      return consoleSink(cluster, sink);
    case 'Kafka':
      return kafkaSink(cluster, sink);
    case 'a database':
    case 'forEachBatch':
      return spooledSink(cluster, sink, checkpoint, signal);
  }
}
