import { formatSchema, type StructType } from '#schema';
import { pickleCall } from './pickle.js';
import type { Relation } from './plan-messages.js';
import { PYTHON_SHIM } from './python-shim.js';
import { select } from './relations.js';
import { toWireType } from './types.js';

const MAP_IN_ARROW = 207;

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
  // field, which the shim takes off, keeps the length of a batch that has no others.
  const packed = select(input, ['struct(*, true AS rowsmith_padding) AS packed']);
  const python = {
    outputType: toWireType(schema),
    evalType: MAP_IN_ARROW,
    command: pickleCall(PYTHON_SHIM, 'command', [script, argument, formatSchema(schema, 'json')]),
    pythonVersion: UNKNOWN_PYTHON,
  };
  const udf = {
    name: 'node',
    deterministic: true,
    arguments: [{ sql: { text: 'packed' } }],
    python,
  };
  return { mapPartitions: { input: packed, udf } };
}
