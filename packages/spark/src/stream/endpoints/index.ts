import type { Frame } from '#dataset';
import type { AnySink, AnySource } from '#stream';
import type { Cluster } from '../../cluster.js';
import type { SparkSink, SparkSource } from '../endpoint.js';
import { consoleSink } from './console-sink.js';
import { fileSink } from './file-sink.js';
import { fileSource } from './file-source.js';

export function sparkSource(cluster: Cluster, source: AnySource): SparkSource {
  return fileSource(cluster, source);
}

/** Throws if Spark could not write these rows there. */
export function sparkSink(cluster: Cluster, sink: AnySink, output: Frame): SparkSink {
  switch (sink.kind) {
    case 'files':
      return fileSink(cluster, sink, output);
    case 'console':
      return consoleSink(cluster, sink);
  }
}
