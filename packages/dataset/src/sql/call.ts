// The SQL of a function's call, from its entry.
import { isText, type DataType } from '#schema';
import type { Call } from '../functions/entry.js';
import { fail, type Node, type Window } from '../plan/node.js';
import type { Dialect } from './dialect.js';

/** A longer operand is not repeated, or a chain of calls would double in length with each. */
const LONGEST_REPEATED = 400;

/** Stands for an operand while a function is spelt. No function's own SQL has a NUL. */
const HOLE = /\0(\d+)\0/g;

/** `write` gives the SQL of any other node. */
export function callSql(
  node: Extract<Node, { op: 'call' }>,
  dialect: Dialect,
  write: (node: Node) => string,
): string {
  const { definition, type, window, path } = node;
  const caster =
    (how: string) =>
    (sql: string, to: DataType = type): string =>
      `${how}(${sql} AS ${dialect.typeName(to)})`;
  const [cast, tryCast] = [caster('CAST'), caster('TRY_CAST')];
  const operands = node.args.slice(0, definition.takes.length);
  // A bare parameter would leave DuckDB to choose among a function's overloads.
  const sqls = node.args.map((arg) =>
    arg.op === 'literal' && isText(arg.type) ? cast(write(arg), arg.type) : write(arg),
  );
  const call: Call = {
    type,
    operands,
    over: window ? overClause(window, sqls.slice(operands.length)) : '',
    cast,
    tryCast,
    fail: (code, message) => write(fail(type, { code, path, message })),
  };
  const spell = 'sql' in definition ? definition.sql : definition[dialect.name];
  if (definition.reads) return spell(sqls.slice(0, operands.length), call);

  const holes = sqls.map((sql, at) => (sql.length > LONGEST_REPEATED ? `\0${at}\0` : sql));
  const body = spell(holes, call);
  const uses = body.match(HOLE) ?? [];
  if (new Set(uses).size === uses.length) return body.replace(HOLE, (_, at) => sqls[Number(at)]);
  const long = [...sqls.keys()].filter((at) => holes[at] !== sqls[at]);
  return dialect.bind(
    long.map((at) => sqls[at]),
    body.replace(HOLE, (_, at) => `bound.v${long.indexOf(Number(at))}`),
  );
}

/** The engines agree on the frame: from the partition's first row to this one's last peer. */
function overClause({ partitionCount, isDescending }: Window, keys: readonly string[]): string {
  const clause = (words: string, list: readonly string[]): string[] =>
    list.length > 0 ? [`${words} ${list.join(', ')}`] : [];
  const order = keys.slice(partitionCount).map((sql, at) => sortKey(sql, isDescending[at]));
  const parts = [
    ...clause('PARTITION BY', keys.slice(0, partitionCount)),
    ...clause('ORDER BY', order),
  ];
  return ` OVER (${parts.join(' ')})`;
}

export function sortKey(sql: string, isDescending: boolean): string {
  return `${sql} ${isDescending ? 'DESC NULLS LAST' : 'ASC NULLS FIRST'}`;
}
