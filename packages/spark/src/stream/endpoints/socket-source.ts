import { queryConflict } from '#errors';
import type { SocketSource } from '#stream';
import type { Cluster } from '../../cluster.js';
import { readStream, select } from '../../connect/index.js';
import { BYTE_ROWS } from '../../executor/streaming.js';
import { checkOnSpark } from '../../read-files.js';
import type { SparkSource } from '../endpoint.js';
import { countedRows, rowsIn } from './source-rows.js';

/** Spark's driver makes the connection. */
export function socketSource(
  cluster: Cluster,
  { host, port, reading, type }: SocketSource,
): SparkSource {
  return {
    check: () => Promise.resolve(checkOnSpark(reading.options)),
    // Spark would count the new connection's lines from the old one's offset, and skip that many.
    resume() {
      throw queryConflict(
        `cannot go on reading ${reading.address}`,
        'a socket cannot replay, and on Spark its checkpoint serves one run',
        'Use a new checkpoint; readState and initialState carry the state over.',
      );
    },
    rows(isRanked) {
      // Spark deals the lines out among the partitions, which would lose their order.
      const options = { host, port: String(port), numPartitions: '1' };
      // Spark has put U+FFFD for bytes that are not UTF-8. With such a byte back, the line is refused.
      const bytes = `CAST(replace(value, CAST(X'EFBFBD' AS STRING), CAST(X'FF' AS STRING)) AS BINARY)`;
      const lines = select(readStream({ format: 'socket', options }), [bytes]);
      return countedRows(
        cluster,
        lines,
        BYTE_ROWS.schema,
        { ...reading, kind: 'readLines' },
        type,
        isRanked,
      );
    },
    onCommit: rowsIn,
  };
}
