import { checkChoice } from '#errors';
import type { Argument } from './literals.js';
import type { CommandMessage, Relation } from './messages.js';
import { sql } from './relations.js';

const SAVE_MODES = { append: 1, overwrite: 2, error: 3, ignore: 4 };
const SAVE_AS_TABLE = 1;

export type SaveMode = keyof typeof SAVE_MODES;

export type WriteTarget = {
  readonly format: string;
  readonly options?: Readonly<Record<string, string>> | undefined;
  /** What to do if the target exists; `error` by default. */
  readonly mode?: SaveMode | undefined;
  readonly partitionBy?: readonly string[] | undefined;
  // JDBC takes neither a path nor a table: its target is among the options.
} & (
  | { readonly path?: string | undefined; readonly table?: undefined }
  /** `table` is SQL: a name that may be qualified and quoted. */
  | { readonly table: string; readonly path?: undefined }
);

/** Makes or replaces a view of the session. `name` is plain text, not SQL. */
export function createTempView(name: string, relation: Relation): CommandMessage {
  const quoted = `\`${name.replaceAll('`', '``')}\``;
  return { command: { createView: { input: relation, name: quoted, replace: true } } };
}

/** Drops the view, and what is cached of it, if there is one. */
export function dropTempView(name: string): CommandMessage {
  return { root: { catalog: { dropTempView: { name } } } };
}

/** A view that every session of the server sees. Unless it may `replace` one, it fails if that exists. */
export function createGlobalView(
  name: string,
  relation: Relation,
  replace: boolean,
): CommandMessage {
  return { command: { createView: { input: relation, name, isGlobal: true, replace } } };
}

export function dropGlobalView(name: string): CommandMessage {
  return { root: { catalog: { dropGlobalTempView: { name } } } };
}

/**
 * Computes the rows, and keeps them on the executors. Unlike a cached table, they are never computed
 * again from sources that may have changed, so each block has a second copy in case its executor is lost.
 */
export function takeSnapshot(input: Relation): CommandMessage {
  const level = { useDisk: true, useMemory: true, deserialized: true, replication: 2 };
  return { command: { checkpoint: { input, isLocal: true, isEager: true, level } } };
}

export function dropSnapshot({ snapshot }: Relation): CommandMessage {
  return { command: { dropSnapshot: { snapshot } } };
}

export function sqlCommand(
  text: string,
  args: Readonly<Record<string, Argument>> = {},
): CommandMessage {
  return { command: { sql: { input: sql(text, args) } } };
}

export function write(relation: Relation, target: WriteTarget): CommandMessage {
  const { format, options, path, partitionBy } = target;
  const mode = checkChoice('mode', target.mode, ['error', 'append', 'overwrite', 'ignore']);
  const table =
    target.table === undefined ? undefined : { name: target.table, saveMethod: SAVE_AS_TABLE };
  const operation = { format, options, path, table, partitionBy, mode: SAVE_MODES[mode] };
  return { command: { write: { input: relation, ...operation } } };
}

export function listStreams(): CommandMessage {
  return { command: { queries: { listActive: true } } };
}
