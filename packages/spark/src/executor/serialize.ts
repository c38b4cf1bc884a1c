// How a job's functions and types cross to an executor, where the same modules have been loaded.
import { deserialize, serialize } from 'node:v8';
import type { RowType, UserFunction } from '#dataset';
import { coreOf, isEncoder, type Encoder, type Shape } from '#encoder';
import { QueryError, queryFailure } from '#errors';

export type Module = Readonly<Record<string, unknown>>;

/** An export, and for a shape, the way down to it from that encoder's. */
type Address = readonly [module: number, name: string, ...parts: number[]];

type Serialized =
  Shape | { kind: 'export'; address: Address } | { kind: 'late'; shape?: Serialized };

const PART_KEYS = ['of', 'key', 'value', 'rest', 'flat'] as const;

/** A copy of a shape with other parts, and without its generated code. */
function withParts(shape: Shape, convert: (part: Shape) => Shape): Shape {
  const copy: Record<string, unknown> = { ...shape, code: undefined };
  for (const key of PART_KEYS)
    if (typeof copy[key] === 'object') copy[key] = convert(copy[key] as Shape);
  if (shape.kind === 'tuple') copy.items = shape.items.map(convert);
  if (shape.kind === 'anyOf') copy.members = shape.members.map(convert);
  if (shape.kind === 'struct')
    copy.fields = shape.fields.map((field) => ({ ...field, shape: convert(field.shape) }));
  if (shape.kind === 'union')
    copy.variants = shape.variants.map((field) => ({ ...field, shape: convert(field.shape) }));
  return copy as Shape;
}

function partsOf(shape: Shape): Shape[] {
  if (shape.kind === 'lazy') return [shape.resolve()];
  const parts: Shape[] = [];
  withParts(shape, (part) => (parts.push(part), part));
  return parts;
}

/** Turns what is code into the address of an export, and leaves what is data. */
export class JobSerializer {
  readonly #addresses = new Map<unknown, Address>();

  constructor(modules: readonly Module[]) {
    const shapes = new Map<Shape, Address>();
    modules.forEach((module, index) => {
      for (const [name, value] of Object.entries(module)) {
        if (typeof value === 'function') this.#addresses.set(value, [index, name]);
        else if (isEncoder(value)) {
          const { shape, refinement } = coreOf(value);
          shapes.set(shape, [index, name]);
          if (refinement) this.#addresses.set(refinement, [index, name]);
        }
      }
    });
    // A map's loop also visits what is added during it.
    for (const [shape, address] of shapes) {
      this.#addresses.set(shape, address);
      partsOf(shape).forEach((part, at) => shapes.has(part) || shapes.set(part, [...address, at]));
    }
  }

  /**
   * `job` is data, but for the functions and `RowType`s among its members. Unless it needs code,
   * nobody sees its values, so a class or a codec that is no export is left as what it stores.
   */
  serialize(job: object): string {
    const hasCode = needsCode(job);
    const members = Object.entries(job).map(([key, member]: [string, unknown]) => {
      if (typeof member === 'function')
        return [key, { address: this.#addressOf(member as UserFunction) }];
      if (!isRowType(member)) return [key, member];
      const { name, refinement } = member;
      const checksAt = refinement && this.#addresses.get(refinement);
      if (refinement && !checksAt) throw notExported(`the refined encoder of ${name}`);
      return [key, { name, shape: this.#serializeShape(member, hasCode), checksAt }];
    });
    return serialize(Object.fromEntries(members)).toString('base64');
  }

  #addressOf(run: UserFunction): Address {
    const address = this.#addresses.get(run);
    if (address) return address;
    throw notExported(run.name ? `the function ${run.name}` : 'this function');
  }

  #serializeShape(type: RowType, hasCode: boolean): Serialized {
    const done = new Map<Shape, Serialized>();
    const pack = (shape: Shape): Serialized => {
      const address = hasCode ? this.#addresses.get(shape) : undefined;
      const known = address ? ({ kind: 'export', address } as const) : done.get(shape);
      if (known) return known;
      if (shape.kind === 'bean' || shape.kind === 'codec') {
        if (hasCode) throw notExported(`an encoder with ${shape.name}`);
        return pack(shape.of);
      }
      if (shape.kind === 'option' && shape.codec) {
        if (hasCode) throw notExported('an encoder with an optionCodec');
        return pack({ kind: 'option', of: shape.of });
      }
      if (shape.kind === 'lazy') {
        const late: Serialized = { kind: 'late' };
        done.set(shape, late);
        return Object.assign(late, { shape: pack(shape.resolve()) });
      }
      const copy = withParts(shape, pack as (part: Shape) => Shape);
      done.set(shape, copy);
      return copy;
    };
    return pack(type.shape);
  }
}

export function deserializeJob(text: string, modules: readonly Module[]): unknown {
  const done = new Map<Serialized, Shape>();
  const shapeOf = (packed: Serialized): Shape => {
    const shape = done.get(packed) ?? restore(packed);
    done.set(packed, shape);
    return shape;
  };
  const restore = (packed: Serialized): Shape => {
    if (packed.kind === 'late')
      return { kind: 'lazy', resolve: () => shapeOf(packed.shape as Serialized) };
    if (packed.kind !== 'export') return withParts(packed, shapeOf);
    const [module, name, ...parts] = packed.address;
    const { shape } = coreOf(modules[module][name] as Encoder<unknown>);
    return parts.reduce((whole, at) => partsOf(whole)[at], shape);
  };

  const job = deserialize(Buffer.from(text, 'base64')) as object;
  const members = Object.entries(job).map(([key, member]: [string, unknown]) => {
    if (isRowType(member)) {
      const { checksAt } = member as { checksAt?: Address };
      const refined = checksAt && coreOf(modules[checksAt[0]][checksAt[1]] as Encoder<unknown>);
      return [
        key,
        { name: member.name, shape: shapeOf(member.shape), refinement: refined?.refinement },
      ];
    }
    const { address } = Object(member) as { address?: Address };
    return [key, address ? modules[address[0]][address[1]] : member];
  });
  return Object.fromEntries(members);
}

/** Whether a job runs the user's code: a function, or the checks of a refined encoder. */
export function needsCode(job: object): boolean {
  return Object.values(job).some(
    (member) =>
      typeof member === 'function' || (isRowType(member) && member.refinement !== undefined),
  );
}

function isRowType(member: unknown): member is RowType {
  return 'shape' in Object(member);
}

function notExported(what: string): QueryError {
  const message = `${what} is not an export of the connection's modules`;
  const remedies = [
    "Export it from a file, and name that file in connect(url, { modules: ['./jobs.js'] }). The executors run those files, and cannot see this program's variables.",
  ];
  return queryFailure('the job cannot be sent to Spark', message, { remedies });
}
