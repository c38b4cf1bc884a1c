import { dataTypeOf, hasClassDefault, isLeafShape, rowShapeOf, storedShape } from '#encoder';
import type { Shape } from '#encoder';
import { ANY_ITEM, ANY_KEY, type Path } from '#errors';
import { formatType, isText, type DataType, type Match } from '#schema';
import { coreOfType, defaultCell, fieldsOf, type RowType } from '../row-type.js';
import { constant, each, entriesOf, unlessNull } from './containers.js';
import { LONG, call, cast, columnNodes, condition, fail, fieldOf } from './node.js';
import { isFloating, isSameType, literal, structOf, type Node } from './node.js';
import { project, type Plan } from './plan.js';

/** The engines spell other types as text in ways of their own. */
const SPELT_ALIKE = ['void', 'boolean', 'byte', 'short', 'integer', 'long'];

/** Binds a plan's columns to a type, as `readRows` would, and gives them the type's schema. */
export function conform(plan: Plan, type: RowType, unused?: 'ignore' | 'error'): Plan {
  const core = coreOfType(type);
  const { root } = core.bind(plan.schema, { unused }).match;
  const columns = columnNodes(plan.schema);
  const converter = new Converter();
  const nodes = converter.members(rowShapeOf(type.shape), root, (at) => columns[at]);
  if (converter.isExact && !type.refinement) return project(plan, nodes, core.schema);

  const read = root.parts.flatMap((part) => part?.index ?? []);
  const fields = read.map((at) => plan.schema.fields[at]);
  const input = project(
    plan,
    read.map((at) => columns[at]),
    { kind: 'struct', fields },
  );
  return { op: 'step', step: { kind: 'bind', output: type }, schema: core.schema, inputs: [input] };
}

class Converter {
  /** Whether SQL gives what the encoder would. If not, the encoder has to do the work. */
  isExact = true;

  /** The fields of a struct, or the items of a tuple. */
  members(shape: Shape, match: Match, partAt: (at: number) => Node, path: Path = []): Node[] {
    return fieldsOf(shape).map((field, at) => {
      const part = match.parts[at];
      if (!part && hasClassDefault(shape, field)) this.isExact = false;
      if (!part) return constant(dataTypeOf(field.shape), defaultCell(field));
      return this.#convert(partAt(part.index), field.shape, part, [...path, field.key]);
    });
  }

  #convert(node: Node, declared: Shape, match: Match, path: Path): Node {
    const type = dataTypeOf(declared);
    const shape = storedShape(declared);
    if (match.source.kind === 'void') return literal(type, null);
    if (isSameType(node.type, type) && isInOrder(match)) return { ...node, type };
    const [first, second] = match.parts as Match[];
    if (isLeafShape(shape)) {
      if (isText(type) && !SPELT_ALIKE.includes(node.type.kind)) this.isExact = false;
      return upCast(node, type, path);
    }
    switch (shape.kind) {
      case 'nullable':
      case 'option':
        return this.#convert(node, shape.of, match, path);
      case 'array':
      case 'set':
        return each(node, path.length, (item) =>
          this.#convert(item, shape.of, first, [...path, ANY_ITEM]),
        );
      case 'map':
      case 'record': {
        const entries = each(entriesOf(node), path.length, (entry) => {
          const key = this.#convert(fieldOf(entry, 0), shape.key, first, [...path, ANY_KEY]);
          const value = this.#convert(fieldOf(entry, 1), shape.value, second, [...path, ANY_ITEM]);
          const pair = structOf([
            ['key', key.type],
            ['value', value.type],
          ]);
          return call('struct', pair, key, value);
        });
        return call('fromEntries', type, entries);
      }
      case 'struct':
      case 'tuple': {
        const args = this.members(declared, match, (at) => fieldOf(node, at), path);
        return unlessNull(node, { op: 'struct', type, args });
      }
    }
  }
}

function isInOrder({ parts }: Match): boolean {
  return parts.every((part, at) => part?.index === at && isInOrder(part));
}

/** Spark counts an integer's cast to a float as safe. The encoders check each value, and so does this. */
function upCast(node: Node, type: DataType, path: Path): Node {
  const result = cast(node, type);
  const { kind } = node.type;
  if (!isFloating(type) || !(kind === 'long' || (kind === 'integer' && type.kind === 'float'))) {
    return result;
  }
  const long = cast(node, LONG);
  // The largest BIGINT rounds up to 2^63, which Spark casts back to it.
  const changes = condition(
    'or',
    condition('=', long, literal(LONG, 2n ** 63n - 1n)),
    condition('<>', call('coalesce', LONG, call('tryCast', LONG, result), literal(LONG, 0n)), long),
  );
  const message = `an integer would lose digits as a ${formatType(type)}; declare the field as an integer type`;
  return call('if', type, changes, fail(type, { code: 'inexact', path, message }), result);
}
