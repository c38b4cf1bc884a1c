import { isText, type StructType } from '#schema';
import { issueText } from '../plan/guards.js';
import { chainOf, columnNodes, isKnown, literal, nodesIn, type Node } from '../plan/node.js';
import { columnName, hasPlainNames, physicalSchema } from '../plan/physical.js';
import { plansToMaterialize, isPlan, type Plan, type PlanOf, type Text } from '../plan/plan.js';
import { allColumns, inputColumns } from '../plan/pushdown.js';
import { callSql, sortKey } from './call.js';
import { itemName, type Dialect } from './dialect.js';

export type Parameter = Extract<Node, { op: 'literal' }>;

export interface Statement {
  readonly sql: string;
  readonly parameters: readonly Parameter[];
}

/** The tables that hold the results of the plans which SQL cannot express. */
export type Tables = ReadonlyMap<Plan, string>;

/**
 * Writes one statement. Nothing that a user wrote gets into it but as a parameter, a quoted name, or a
 * value that the dialect finds plain.
 */
export class SqlWriter {
  readonly #dialect: Dialect;
  readonly #tables: Tables;
  readonly #parameters: Parameter[] = [];
  #inputCount = 0;

  constructor(dialect: Dialect, tables: Tables = new Map()) {
    this.#dialect = dialect;
    this.#tables = tables;
  }

  finish(sql: string): Statement {
    return { sql, parameters: this.#parameters };
  }

  /**
   * A SELECT with the plan's physical schema. If only some columns are `needed`, it may lack the others
   * or have more: an engine would drop them too, but takes longer to bind them than to run a small query.
   */
  query(plan: Plan, needed = allColumns(plan)): string {
    const table = plan.op === 'table' ? plan.name : this.#tables.get(plan);
    if (table !== undefined) return `SELECT * FROM ${table}`;
    const input = (at = 0): string => this.query(plan.inputs[at], inputColumns(plan, needed)[at]);
    const from = (): string => `FROM (${input()}) AS t`;
    const sql = (node: Node): string => this.expression(node);
    switch (plan.op) {
      case 'text':
        return this.#imported(plan, needed);
      case 'project':
        if (changesNothing(plan, needed)) return input();
        return `${selectSome(needed, (at) => sql(plan.nodes[at]))} ${from()}`;
      case 'filter':
        return `SELECT * ${from()} WHERE ${sql(plan.condition)}`;
      case 'aggregate': {
        const keys = plan.keys.map(sql);
        const list = select([...keys, ...plan.results.map(sql)], 'count(*) >= 0');
        return `${list} ${from()}${keys.length > 0 ? ` GROUP BY ${keys.join(', ')}` : ''}`;
      }
      case 'window': {
        const nodes = [...columnNodes(plan.inputs[0].schema), ...plan.calls];
        return `${selectSome(needed, (at) => sql(nodes[at]))} ${from()}`;
      }
      case 'explode': {
        const columns = columnNodes(plan.schema).map(sql);
        columns[plan.column] = `${this.#dialect.explode}(${columns[plan.column]})`;
        return `${selectSome([...needed, plan.column], (at) => columns[at])} ${from()}`;
      }
      case 'join':
        return this.#join(plan, needed, input(0), input(1));
      case 'union':
        return inPairs(plan.inputs.map((one) => this.query(one)));
      case 'sort':
        return this.#sort(plan, needed, from());
      case 'cluster':
        return `SELECT * ${from()} ${this.#dialect.clusterClause} ${plan.keys.map(sql).join(', ')}`;
      case 'limit':
        return `SELECT * ${from()} LIMIT ${plan.count}`;
      case 'source':
      case 'table':
      case 'step':
      case 'cache':
        throw new Error(`rowsmith bug: no table holds a ${plan.op}`);
    }
  }

  /** `query`, cast to the very types that the schema says. */
  typed(plan: Plan): string {
    const columns = physicalSchema(plan.schema).fields.map(
      ({ name, type }) => `CAST(t.${name} AS ${this.#dialect.typeName(type)})`,
    );
    return `${select(columns)} FROM (${this.query(plan)}) AS t`;
  }

  /** `query`, with the columns' own names. */
  named(plan: Plan): string {
    const columns = plan.schema.fields.map(
      ({ name }, at) => `t.${columnName(at)} AS ${this.#dialect.quote(name)}`,
    );
    return `SELECT ${columns.join(', ') || '*'} FROM (${this.query(plan)}) AS t`;
  }

  /** A SELECT of `text`. Its tables come first, where the names in its own WITH cannot reach them. */
  textQuery(text: Text): string {
    const inputs: string[] = [];
    const body = this.statement(text, (plan) => {
      const name = `rowsmith_input_${++this.#inputCount}`;
      inputs.push(`${name} AS (${this.named(plan)})`);
      return name;
    });
    // It may end in a comment.
    return inputs.length > 0
      ? `WITH ${inputs.join(', ')} SELECT * FROM (${body}\n) AS t`
      : `${body}\n`;
  }

  statement(text: Text, table = (plan: Plan) => `(${this.named(plan)})`): string {
    const pieces = text.map((part) => {
      if (typeof part === 'string') return part;
      if (isPlan(part)) return table(part);
      return part.op === 'literal' ? this.#parameter(part) : this.expression(part);
    });
    return pieces.join('');
  }

  expression(node: Node, columnAt = (index: number) => `t.${columnName(index)}`): string {
    const dialect = this.#dialect;
    if (node.op === 'column') return columnAt(node.index);
    if (node.op === 'item') return itemName(node.depth);
    if (node.op === 'setting') return String(node.value);
    if (node.op === 'call')
      return callSql(node, dialect, (part) => this.expression(part, columnAt));
    if (node.op === 'literal') return dialect.inline?.(node) ?? this.#parameter(node);
    const args = operandsOf(node, dialect).map((part) => this.expression(part, columnAt));
    return dialect.expression(node, args) ?? this.#standard(node, args);
  }

  #parameter(node: Parameter): string {
    if (node.cell === null) return `CAST(NULL AS ${this.#dialect.typeName(node.type)})`;
    return this.#dialect.parameter(this.#parameters.push(node), node.type);
  }

  #standard(node: Node, args: readonly string[]): string {
    const [first, ...rest] = args;
    const cast = (sql: string, how = 'CAST'): string =>
      `${how}(${sql} AS ${this.#dialect.typeName(node.type)})`;
    switch (node.op) {
      case 'cast':
        return cast(first);
      case 'tryCast':
        return cast(first, 'TRY_CAST');
      case 'field':
        return `(${first}).${this.#dialect.quote(node.name)}`;
      case 'not':
        return `(NOT ${first})`;
      case 'isNull':
        return `(${first} IS NULL)`;
      case 'in':
        return `(${first} IN (${rest.join(', ')}))`;
      case 'if': {
        const words = args.map(
          (arg, at) => `${at === args.length - 1 ? 'ELSE' : at % 2 ? 'THEN' : 'WHEN'} ${arg}`,
        );
        return `CASE ${words.join(' ')} END`;
      }
      case 'coalesce':
        return `${node.op}(${args.join(', ')})`;
      case 'entries':
        return `map_entries(${first})`;
      case 'fromEntries':
        return `map_from_entries(${first})`;
      case 'key':
        return cast(`${first} + 0.0e0`);
      case '=':
      case '<>':
      case '<':
      case '<=':
      case '>':
      case '>=':
      case 'and':
      case 'or':
        return `(${args.join(` ${node.op.toUpperCase()} `)})`;
      case 'call':
      case 'setting':
      case 'pinned':
      case 'position':
      case 'column':
      case 'item':
      case 'literal':
      case 'fail':
      case 'array':
      case 'list':
      case 'inList':
      case 'struct':
      case 'each':
      case 'any':
        throw new Error(`rowsmith bug: the dialect has no spelling for ${node.op}`);
    }
  }

  /** By name where names tell the columns apart, so that a table may gain columns later. */
  #imported({ text, schema }: PlanOf<'text'>, needed: readonly number[]): string {
    const isByName = hasPlainNames(schema);
    const columns = schema.fields.map(({ name, type }, at) => {
      const column = `t.${isByName ? this.#dialect.quote(name) : columnName(at)}`;
      if (!isKnown(type)) return column;
      const collation = isText(type) ? this.#dialect.byBytes : '';
      return `CAST(${column} AS ${this.#dialect.typeName(type)})${collation}`;
    });
    const aliases = isByName ? '' : `(${columns.map((_, at) => columnName(at)).join(', ')})`;
    return `${selectSome(needed, (at) => columns[at])} FROM (${this.textQuery(text)}) AS t${aliases}`;
  }

  #sort({ order, schema }: PlanOf<'sort'>, needed: readonly number[], from: string): string {
    const keys = order.map(({ node }) => this.expression(node));
    const clause = (sqls: readonly string[]): string =>
      sqls.map((sql, at) => sortKey(sql, order[at].isDescending)).join(', ');
    if (!order.some(({ node }) => [...nodesIn(node)].some(({ op }) => op === 'inList')))
      return `SELECT * ${from} ORDER BY ${clause(keys)}`;
    // Spark takes no subquery in ORDER BY.
    const columns = schema.fields.map((_, at) => `t.${columnName(at)}`);
    const added = keys.map((_, at) => `t.${columnName(columns.length + at)}`);
    const all = [...columns, ...keys];
    const inner = selectSome(
      [...needed, ...keys.map((_, at) => columns.length + at)],
      (at) => all[at],
    );
    return `${selectSome(needed, (at) => columns[at])} FROM (${inner} ${from}) AS t ORDER BY ${clause(added)}`;
  }

  #join(
    { kind, condition, inputs }: PlanOf<'join'>,
    needed: readonly number[],
    left: string,
    right: string,
  ): string {
    const { length } = inputs[0].schema.fields;
    const columnAt = (at: number): string =>
      at < length ? `l.${columnName(at)}` : `r.${columnName(at - length)}`;
    const prefix = kind === 'semi' || kind === 'anti' ? this.#dialect.semiPrefix : '';
    const on = kind === 'cross' ? '' : ` ON ${this.expression(condition, columnAt)}`;
    const list = selectSome(needed, columnAt);
    return `${list} FROM (${left}) AS l ${prefix}${kind.toUpperCase()} JOIN (${right}) AS r${on}`;
  }
}

function operandsOf(node: Node, dialect: Dialect): readonly Node[] {
  if (node.op === 'list') {
    const texts = node.items.map((item) =>
      item instanceof Uint8Array ? dialect.bytesText(Buffer.from(item)) : item,
    );
    return [literal({ kind: 'string' }, JSON.stringify(texts))];
  }
  if (node.op === 'fail') return [literal({ kind: 'string' }, issueText(node.issue))];
  // Spark's parser takes only so many parentheses.
  return node.op === 'and' || node.op === 'or' ? chainOf(node.op, node) : node.args;
}

function select(columns: readonly string[], placeholder = 'true'): string {
  const list = columns.length > 0 ? columns : [placeholder];
  return `SELECT ${list.map((sql, at) => `${sql} AS ${columnName(at)}`).join(', ')}`;
}

/** The columns at these positions, in their order. */
function selectSome(positions: readonly number[], sqlAt: (at: number) => string): string {
  const list = [...new Set(positions)]
    .sort((a, b) => a - b)
    .map((at) => `${sqlAt(at)} AS ${columnName(at)}`);
  return list.length > 0 ? `SELECT ${list.join(', ')}` : select([]);
}

/** Whether the input can stand for a projection. If that is needed whole, it must have no more columns. */
function changesNothing({ nodes, inputs }: PlanOf<'project'>, needed: readonly number[]): boolean {
  const isInPlace = (at: number): boolean => nodes[at].op === 'column' && nodes[at].index === at;
  const mayDiffer = needed.length < nodes.length;
  return needed.every(isInPlace) && (mayDiffer || nodes.length === inputs[0].schema.fields.length);
}

/** A balanced tree, since parsers limit their depth and a folder can have thousands of partitions. */
function inPairs(queries: readonly string[]): string {
  if (queries.length === 1) return queries[0];
  const half = queries.length >> 1;
  return `(${inPairs(queries.slice(0, half))}) UNION ALL (${inPairs(queries.slice(half))})`;
}

/** A SELECT of no rows, with a schema's physical columns. */
export function emptyQuery(dialect: Dialect, schema: StructType): string {
  const nulls = physicalSchema(schema).fields.map(
    ({ type }) => `CAST(NULL AS ${dialect.typeName(type)})`,
  );
  return `${select(nulls)} WHERE false`;
}

/** Empty tables for what SQL cannot express, for a statement that is only to be described. */
export function emptyTablesOf(dialect: Dialect, root: Plan): Tables {
  return new Map(
    plansToMaterialize(root).map((plan) => [plan, `(${emptyQuery(dialect, plan.schema)})`]),
  );
}
