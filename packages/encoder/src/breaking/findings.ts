import { describeValue, type Issue, type IssueCode, type Path } from '#errors';
import { isSimpleLeaf, resolved, type Field, type Shape } from '../shape.js';

/** Something in an older type's data that a newer type cannot read, or would drop. */
export interface BreakingChange extends Issue {
  /** The type at `path` before, or `undefined` if there was none. */
  readonly older: string | undefined;
  readonly newer: string | undefined;
  /** The tag that mends it, if there is one. */
  readonly tag: string | undefined;
}

/** One place in both types. */
export interface Pair {
  readonly older: Shape;
  readonly newer: Shape;
  readonly path: Path;
}

/** A tag, and the sentence that says where it goes. */
export interface Mend {
  readonly tag: string;
  readonly advice: string;
}

export function finding(
  code: IssueCode,
  place: Partial<Pair> & { readonly path: Path },
  problem: string,
  mend?: Mend,
): BreakingChange {
  const [older, newer] = [place.older, place.newer].map((shape) => shape && typeText(shape));
  const message = `${changeText(older, newer)}: ${problem}${mend ? `; ${mend.advice}` : ''}`;
  return { code, path: place.path, message, older, newer, tag: mend?.tag };
}

export function changeText(older = 'not there', newer = 'gone'): string {
  return `was ${older}, is now ${newer}`;
}

/** A field's shape, with its `?` as part of it. */
export function shapeOfField({ shape, optional }: Field): Shape {
  return optional ? { kind: 'nullable', of: shape, empty: 'undefined' } : shape;
}

const PARTS_SHOWN = 6;

function listed(parts: readonly string[], separator: string): string {
  const shown = parts.length > PARTS_SHOWN ? [...parts.slice(0, PARTS_SHOWN), '…'] : parts;
  return shown.join(separator);
}

const SPELLINGS: Partial<Record<Shape['kind'], string>> = {
  never: 'never',
  unknown: 'unknown',
  boolean: 'boolean',
  string: 'string',
  bigint: 'bigint',
  double: 'number',
  numberOrBigint: 'number | bigint',
  binary: 'Uint8Array',
};

/** A type much as its source spells it, with only the names of an object's fields. */
export function typeText(declared: Shape, depth = 0): string {
  const shape = resolved(declared);
  const inner = (part: Shape): string => (depth > 3 ? '…' : typeText(part, depth + 1));
  if (isSimpleLeaf(shape) || shape.kind === 'unknown') {
    const { kind } = shape;
    return SPELLINGS[kind] ?? kind[0].toUpperCase() + kind.slice(1);
  }
  switch (shape.kind) {
    case 'nullable':
      return `${inner(shape.of)} | ${shape.empty === 'either' ? 'null | undefined' : shape.empty}`;
    case 'option':
      if (shape.unsetTag !== undefined)
        return `${inner(shape.of)} | { ${shape.unsetTag}: undefined }`;
      return `Option<${inner(shape.of)}>`;
    case 'array':
      return `Array<${inner(shape.of)}>`;
    case 'set':
      return `Set<${inner(shape.of)}>`;
    case 'map':
      return `Map<${inner(shape.key)}, ${inner(shape.value)}>`;
    case 'record':
      return `Record<${inner(shape.key)}, ${inner(shape.value)}>`;
    case 'tuple': {
      const rest = shape.rest ? [`...Array<${inner(shape.rest)}>`] : [];
      const items = shape.items.map(inner).toSpliced(shape.restAt ?? Infinity, 0, ...rest);
      return `[${listed(items, ', ')}]`;
    }
    case 'struct': {
      const tag = shape.tag ? [`${shape.tag.key}: ${describeValue(shape.tag.value)}`] : [];
      const fields = shape.fields.map(({ key, shape: of }) =>
        of.kind === 'oneOf' && of.members.length === 1 ? `${key}: ${inner(of)}` : key,
      );
      return `{ ${listed([...tag, ...fields], ', ')} }`;
    }
    case 'union':
      return listed(
        shape.variants.map((variant) => inner(variant.shape)),
        ' | ',
      );
    case 'adapted':
      if (shape.type === 'nonEmpty') return `${inner(shape.of)} of at least ${shape.minLength}`;
      return shape.type === 'numberKey' || shape.type === 'partialTuple'
        ? inner(shape.of)
        : shape.type;
    case 'anyOf':
      return listed(shape.members.map(inner), ' | ');
    case 'bean':
    case 'codec':
      return shape.name;
    case 'json':
      return `@json ${inner(shape.of)}`;
    case 'decimal':
      return `Decimal<${shape.precision}, ${shape.scale}>`;
    case 'oneOf':
      return listed(shape.members.map(describeValue), ' | ');
    case 'template': {
      const { texts, holes } = shape;
      return `\`${texts.map((text, at) => (at === 0 ? text : `\${${holes[at - 1]}}${text}`)).join('')}\``;
    }
    case 'templates':
      return listed(shape.templates.map(inner), ' | ');
  }
}
