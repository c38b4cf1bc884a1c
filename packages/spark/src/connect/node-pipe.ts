import { readFileSync } from 'node:fs';
import { formatSchema, parseSchema, type StructType } from '#schema';
import type { Udf } from '../../proto/rowsmith_connect_pb.js';
import type { Init, Relation } from './messages.js';
import { pickleCall } from './pickle.js';
import { select } from './relations.js';
import { toWireType } from './types.js';

const MAP_IN_ARROW = 207;
const APPLY_IN_PANDAS_WITH_STATE = 208;

/** It matches no worker. A session puts the right one in before it runs a plan. */
const UNKNOWN_PYTHON = 'unknown';

export interface PipeOptions {
  /** The name given to `addFile`, of a program that calls `servePartition`. */
  readonly script: string;
  readonly argument: string;
  /** The columns that the program gives back. */
  readonly schema: StructType;
}

/** Pipes each partition that has rows through `node script`, on its executor. */
export function pipeThroughNode(input: Relation, options: PipeOptions): Relation {
  const { script, argument, schema } = options;
  // Spark prunes the columns that a function does not name, so they travel as one struct. Its last
  // field, which `pipe.py` takes off, keeps the length of a batch that has no others.
  const packed = select(input, ['struct(*, true AS rowsmith_padding) AS packed']);
  const command = pickleCall(python('pipe.py'), 'command', [
    script,
    argument,
    formatSchema(schema, 'json'),
  ]);
  return {
    mapPartitions: { input: packed, udf: udfOf(MAP_IN_ARROW, command, schema, ['packed']) },
  };
}

export interface TrackOptions extends Omit<PipeOptions, 'schema'> {
  readonly timeout: 'NoTimeout' | 'ProcessingTimeTimeout' | 'EventTimeTimeout';
  /** With a delay, in milliseconds, a watermark follows the input's TIMESTAMP `time`. */
  readonly delay: number | undefined;
}

/** Checkpoints hold this, and a key of one STRING, so neither may change. */
const STATE = parseSchema('version INT, bytes BINARY');
const RESULT = parseSchema('c0 BINARY');

/**
 * Asks `node script` about each key of a stream that has events or has timed out. The input has a
 * STRING `key` and a BINARY `event`, and the result one BINARY column. `state.py` has the protocol.
 */
export function trackInNode(input: Relation, options: TrackOptions): Relation {
  const { script, argument, timeout, delay } = options;
  const isTimed = delay !== undefined;
  const command = pickleCall(python('pipe.py') + python('state.py'), 'track_command', [
    script,
    argument,
    timeout,
    `${isTimed}`,
  ]);
  const columns = ['key', 'event', ...(isTimed ? ['time'] : [])];
  return {
    withState: {
      input: isTimed
        ? { withWatermark: { input, column: 'time', delay: `${delay} milliseconds` } }
        : input,
      keys: [{ sql: { text: 'key' } }],
      udf: udfOf(APPLY_IN_PANDAS_WITH_STATE, command, RESULT, columns),
      outputSchema: formatSchema(RESULT, 'json'),
      stateSchema: formatSchema(STATE, 'json'),
      outputMode: 'append',
      timeout,
    },
  };
}

function python(name: string): string {
  return readFileSync(new URL(`../../python/${name}`, import.meta.url), 'utf8');
}

function udfOf(
  evalType: number,
  command: Uint8Array,
  schema: StructType,
  columns: readonly string[],
): Init<Udf> {
  return {
    name: 'node',
    deterministic: true,
    arguments: columns.map((text) => ({ sql: { text } })),
    python: { outputType: toWireType(schema), evalType, command, pythonVersion: UNKNOWN_PYTHON },
  };
}
