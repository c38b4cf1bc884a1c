// An `Expr` at run time: the functions as its methods, and the fields of a struct as its properties.
import { memberNamed, membersOfStruct, termOfMember, type Member } from '../frame/frame.js';
import { applied, takesAnything } from '../functions/entry.js';
import { METHODS } from '../functions/index.js';
import { operandOf, register } from './handles.js';
import { SortOrder } from './order.js';
import { nonNullShape, type Plain, type Term } from './term.js';
import { currentTrace } from './trace.js';

type Method = (...args: unknown[]) => unknown;

interface Extras {
  /** The value of a `lit`. */
  readonly plain?: Plain;
  /** Methods that only this expression has. */
  readonly methods?: Readonly<Record<string, Method>>;
}

/** Its types say which of its methods apply, and each checks that again. */
export function expressionOf(term: Term, { plain, methods }: Extras = {}): object {
  const members = nestedMembers(term);
  const own: Record<PropertyKey, Method> = {
    asc: () => new SortOrder(term),
    desc: () => new SortOrder(term, true),
    [Symbol.toPrimitive](): never {
      throw new TypeError(
        `${term.path.join('.') || 'this'} is an expression, which has no value here; in place of >, === or +, use .gt(), .eq() or .add()`,
      );
    },
  };
  function methodNamed(name: string | symbol): Method | undefined {
    if (Object.hasOwn(own, name)) return own[name];
    if (methods && Object.hasOwn(methods, name)) {
      currentTrace()?.used.add(term.node);
      return methods[name as string];
    }
    const entry = METHODS.get(name as string);
    if (!entry || (members && !takesAnything(entry))) return undefined;
    return (...args) => {
      const result = applied(entry, operandOf(expression), args);
      if (result.node.type.kind === 'boolean') currentTrace()?.tests.add(name as string);
      return expressionOf(result);
    };
  }
  const expression = members
    ? fieldExpressions(members, term, methodNamed)
    : new Proxy({}, { get: (_, name) => methodNamed(name) });
  return register(expression, term, plain);
}

function nestedMembers({ shape, node }: Term): Member[] | undefined {
  const held = nonNullShape(shape);
  const struct = held.kind === 'adapted' ? held.of : held;
  const hasFields = struct.kind === 'struct' || struct.kind === 'tuple';
  return hasFields ? membersOfStruct(struct, node) : undefined;
}

/** An object with an expression for each member. A field hides a method of the same name. */
export function fieldExpressions(
  members: readonly Member[],
  parent?: Term,
  methodNamed?: (name: string | symbol) => Method | undefined,
): object {
  const keys = new Set(members.map(({ key }) => key));
  return new Proxy(Object.fromEntries([...keys].map((key) => [key, undefined])), {
    get(_, key) {
      const method = keys.has(key as string) ? undefined : methodNamed?.(key);
      if (method || typeof key === 'symbol') return method;
      return expressionOf(termOfMember(memberNamed(members, key, parent?.path), parent));
    },
  });
}
