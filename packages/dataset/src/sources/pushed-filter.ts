import { joinSql, widensExactly } from '#sql';
import type { Operand, Predicate, SqlColumn, SqlSource, SqlText } from '#sql';
import type { Node } from '../plan/node.js';

const PREDICATES = ['=', '<>', '<', '<=', '>', '>=', 'in', 'inList', 'isNull'] as const;

/** A condition in the database's SQL, if it has the same meaning there. */
export function pushedFilter(
  connector: SqlSource,
  columns: readonly (SqlColumn | undefined)[],
  filter: Node,
): SqlText | undefined {
  function condition(node: Node, isNegated: boolean): SqlText | undefined {
    const { op, args } = node;
    if (op === 'not') return joinSql([['NOT'], condition(args[0], !isNegated)], ' ');
    if (op === 'and' || op === 'or') {
      const parts = args.map((arg) => condition(arg, isNegated));
      return joinSql(parts, ` ${op.toUpperCase()} `);
    }
    const test: Predicate['op'] = PREDICATES.find((name) => name === op) ?? 'isTrue';
    const operands = (test === 'isTrue' ? [node] : args).map(operand);
    if (!operands.every((one) => one !== undefined)) return undefined;
    return connector.predicate({ op: test, operands, isNegated });
  }

  function operand(node: Node): Operand | undefined {
    const { type, args } = node;
    if (node.op === 'cast') return widensExactly(args[0].type, type) ? operand(args[0]) : undefined;
    if (node.op === 'literal') return { kind: 'value', type, value: node.cell };
    if (node.op === 'list') return { kind: 'list', type, items: node.items };
    const column = node.op === 'column' ? columns[node.index] : undefined;
    return column && { kind: 'column', type, column };
  }

  return condition(filter, false);
}
