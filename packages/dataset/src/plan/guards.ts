import { ANY_ITEM, ValueError, type Issue, type Path } from '#errors';
import type { DataType } from '#schema';
import { any, entriesOf, itemOf } from './containers.js';
import { filtered } from './filter.js';
import { BOOLEAN, columnNodes, condition, fail, fieldOf, literal, type Node } from './node.js';
import type { Plan } from './plan.js';

/** A problem, and the condition under which a row has it. */
export type Guard = readonly [when: Node, issue: Issue];

const MARK = 'rowsmith:issue:';

/** An engine's error carries this back. It is hex, which no engine quotes or cuts at a line break. */
export function issueText(issue: Issue): string {
  return MARK + Buffer.from(JSON.stringify(issue)).toString('hex');
}

/** The error that a `fail` node stands for, if it was one that stopped the query. */
export function failureIn(message: string): ValueError | undefined {
  const hex = new RegExp(`${MARK}([\\da-f]+)`).exec(message)?.[1];
  try {
    const issue = JSON.parse(Buffer.from(hex ?? '', 'hex').toString()) as Issue;
    return new ValueError('a row does not fit its type', [issue]);
  } catch {
    return undefined;
  }
}

/** For rows that go from an engine to a sink without meeting their encoder. */
export function withGuards(plan: Plan, more: readonly Guard[] = []): Plan {
  const columns = columnNodes(plan.schema);
  const guards = plan.schema.fields
    .flatMap(({ name, nullable }, at) => nullGuards(columns[at], nullable, [name]))
    .concat(more);
  if (guards.length === 0) return plan;
  const args = [...guards.flatMap(([when, issue]) => [when, fail(BOOLEAN, issue)]), TRUE];
  return filtered(plan, { op: 'if', type: BOOLEAN, args });
}

const TRUE = literal(BOOLEAN, true);

function nullGuards(node: Node, nullable: boolean, path: Path): Guard[] {
  const isNull = condition('isNull', node);
  const inner = innerGuards(node, node.type, path).map(([when, issue]): Guard => [
    condition('and', condition('not', isNull), when),
    issue,
  ]);
  const message = 'expected a value, got null';
  return nullable ? inner : [[isNull, { code: 'null_value', path, message }], ...inner];
}

function innerGuards(node: Node, type: DataType, path: Path): Guard[] {
  if (type.kind === 'struct') {
    return type.fields.flatMap(({ name, nullable }, at) =>
      nullGuards(fieldOf(node, at), nullable, [...path, name]),
    );
  }
  if (type.kind !== 'array' && type.kind !== 'map') return [];
  const list = type.kind === 'map' ? entriesOf(node) : node;
  const guardsOf = (item: Node): Guard[] =>
    type.kind === 'map'
      ? nullGuards(fieldOf(item, 1), type.valueContainsNull, [...path, ANY_ITEM])
      : nullGuards(item, type.containsNull, [...path, ANY_ITEM]);
  return guardsOf(itemOf(list, path.length)).map(([when, issue]) => [
    any(list, path.length, when),
    issue,
  ]);
}
