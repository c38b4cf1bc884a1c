import fc from 'fast-check';
import { Option } from 'rowsmith';
import { Holder, Range, rangeCodec } from '../../fixtures/models/parts.js';

// A random type is its TypeScript text, the shape it should derive to, and its values.

const leaf = (text, kind, values, rest = {}) => ({ text, shape: { kind, ...rest }, values });
const integer = (bits) => fc.integer({ min: -(2 ** (bits - 1)), max: 2 ** (bits - 1) - 1 });
const dates = fc.date({ noInvalidDate: true });
const strings = fc.oneof(fc.string(), fc.string({ unit: 'binary', maxLength: 70 }));
const localTimes = fc
  .tuple(dates, fc.integer({ min: 100, max: 999 }))
  .map(([date, micros]) => date.toISOString().replace('Z', String(micros)));

function decimal([precision, scale]) {
  const most = 10n ** BigInt(precision) - 1n;
  const values = fc.bigInt(-most, most).map((unscaled) => {
    const digits = String(unscaled)
      .replace('-', '')
      .padStart(scale + 1, '0');
    const point = digits.length - scale;
    return (
      (unscaled < 0 ? '-' : '') + digits.slice(0, point) + (scale ? '.' : '') + digits.slice(point)
    );
  });
  return leaf(`Decimal<${precision}, ${scale}>`, 'decimal', values, { precision, scale });
}

const oneOf = (text, members) => leaf(text, 'oneOf', fc.constantFrom(...members), { members });

/** No two values of one of these are stored alike, so they can be keys and members of sets. */
const keyTypes = fc.oneof(
  fc.constantFrom(
    leaf('string', 'string', strings),
    leaf('boolean', 'boolean', fc.boolean()),
    leaf('TinyInt', 'tinyInt', integer(8)),
    leaf('SmallInt', 'smallInt', integer(16)),
    leaf('Int', 'int', integer(32)),
    leaf('SafeInt', 'safeInt', fc.maxSafeInteger()),
    leaf('bigint', 'bigint', fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n)),
    leaf(
      'IsoDate',
      'isoDate',
      dates.map((date) => date.toISOString().split('T')[0]),
    ),
    leaf('IsoDateTime', 'isoDateTime', localTimes),
    leaf(
      'IsoInstant',
      'isoInstant',
      localTimes.map((text) => `${text}Z`),
    ),
    oneOf(`'b' | '' | "it's"`, ['', 'b', "it's"]),
    oneOf('2 | 0 | -1.5', [-1.5, 0, 2]),
    oneOf('1n | -2n', [-2n, 1n]),
  ),
  fc.constantFrom([1, 0], [1, 1], [10, 2], [18, 0], [19, 4], [38, 0], [38, 38]).map(decimal),
);

const otherLeaves = fc.constantFrom(
  leaf('number', 'double', fc.double()),
  leaf(
    '(number | bigint)',
    'numberOrBigint',
    fc.oneof(fc.maxSafeInteger(), fc.bigInt(2n ** 53n, 2n ** 63n - 1n)),
  ),
  leaf('Float', 'float', fc.float()),
  leaf('Date', 'date', dates),
  leaf('Uint8Array', 'binary', fc.uint8Array()),
  oneOf('true', [true]),
);

const KEYS = [
  'a',
  'b',
  'id',
  'ID',
  '_id',
  'class',
  'value',
  'row',
  'a b',
  "'",
  '7',
  '__proto__',
  'constructor',
  'valueOf',
  'é',
];
const few = { maxLength: 3 };
const ABSENT = Symbol('absent');

function fieldsOf(members) {
  const fields = members.map(([key, type, wantsOptional]) => ({
    key,
    type,
    // `x?: T | null` reads back as null when absent, and the other empties cannot be optional.
    optional: wantsOptional && !['option', 'nullable'].includes(type.shape.kind),
  }));
  const lines = fields.map(
    ({ key, type, optional }) => `${JSON.stringify(key)}${optional ? '?' : ''}: ${type.text};`,
  );
  const values = fc
    .tuple(
      ...fields.map(({ type, optional }) =>
        optional ? fc.option(type.values, { nil: ABSENT }) : type.values,
      ),
    )
    .map((all) =>
      Object.fromEntries(
        all.flatMap((value, at) => (value === ABSENT ? [] : [[fields[at].key, value]])),
      ),
    );
  return {
    lines,
    values,
    shapes: fields.map(({ key, type, optional }) => ({ key, shape: type.shape, optional })),
  };
}

function struct(members) {
  const { lines, values, shapes } = fieldsOf(members);
  return { text: `{ ${lines.join(' ')} }`, shape: { kind: 'struct', fields: shapes }, values };
}

function emptiable([inner, form]) {
  const { text, shape: of, values } = inner;
  if (form === 'option') {
    return {
      text: `Option<${text}>`,
      shape: { kind: 'option', of },
      values: fc.option(values).map(Option.from),
    };
  }
  const nil = form === 'null' ? null : undefined;
  return {
    text: `${text} | ${form}`,
    shape: { kind: 'nullable', of, empty: form },
    values: fc.option(values, { nil }),
  };
}

const array = ({ text, shape, values }) => ({
  text: `Array<${text}>`,
  shape: { kind: 'array', of: shape },
  values: fc.array(values, few),
});

const set = ({ text, shape, values }) => ({
  text: `Set<${text}>`,
  shape: { kind: 'set', of: shape },
  values: fc.array(values, few).map((items) => new Set(items)),
});

const map = ([key, value]) => ({
  text: `Map<${key.text}, ${value.text}>`,
  shape: { kind: 'map', key: key.shape, value: value.shape },
  values: fc.array(fc.tuple(key.values, value.values), few).map((entries) => new Map(entries)),
});

const record = (value) => ({
  text: `Record<string, ${value.text}>`,
  shape: { kind: 'record', key: { kind: 'string' }, value: value.shape },
  values: fc.array(fc.tuple(fc.constantFrom(...KEYS), value.values), few).map(Object.fromEntries),
});

const tuple = (items) => ({
  text: `[${items.map(({ text }) => text).join(', ')}]`,
  shape: { kind: 'tuple', items: items.map(({ shape }) => shape) },
  values: fc.tuple(...items.map(({ values }) => values)),
});

const tagged = (key, value, members) => {
  const { lines, values, shapes } = fieldsOf(members);
  return {
    text: `{ ${key}: '${value}'; ${lines.join(' ')} }`,
    shape: { kind: 'struct', fields: shapes, tag: { key, value } },
    values: values.map((fields) => ({ [key]: value, ...fields })),
  };
};

function union(memberLists) {
  const variants = memberLists.map((members, at) => tagged('kind', `v${at}`, members));
  const fields = variants.map(({ shape }) => ({ key: shape.tag.value, shape, optional: false }));
  return {
    text: `(${variants.map(({ text }) => text).join(' | ')})`,
    shape: { kind: 'union', tag: { key: 'kind' }, variants: fields },
    values: fc.oneof(...variants.map(({ values }) => values)),
  };
}

function holder({ text, shape, values }) {
  const fields = [
    { key: 'id', shape: { kind: 'int' }, optional: false },
    { key: 'held', shape, optional: false },
  ];
  const access = {
    isInstance: (value) => value instanceof Holder,
    fieldsOf: (bean) => ({ id: bean.id, held: bean.getHeld() }),
    create: ({ id }) => new Holder(id),
    set: { held: (bean, { held }) => bean.setHeld(held) },
  };
  return {
    text: `Holder<${text}>`,
    shape: { kind: 'bean', name: 'Holder', of: { kind: 'struct', fields }, access },
    values: fc.tuple(integer(32), values).map(([id, held]) => new Holder(id).setHeld(held)),
  };
}

const range = {
  text: 'Range',
  shape: {
    kind: 'codec',
    name: 'Range',
    of: { kind: 'tuple', items: [{ kind: 'int' }, { kind: 'int' }] },
    codec: () => rangeCodec,
  },
  values: fc.tuple(integer(32), integer(32)).map(([from, to]) => new Range(from, to)),
};

/** The same type, stored as JSON. */
function storedAsJson(type) {
  const { text, shape, values } = type;
  const fields = [{ key: 'a', shape: { kind: 'json', of: inJson(shape) }, optional: false }];
  return {
    text: `{\n/** @json */\na: ${text} }`,
    shape: { kind: 'struct', fields },
    values: values.map((a) => ({ a })),
  };
}

/** Inside JSON, a tag is a field like any other. */
function inJson(shape) {
  if (shape.kind === 'json') return shape.of;
  if (shape.kind === 'union')
    return { kind: 'anyOf', members: shape.variants.map((one) => inJson(one.shape)) };
  const copy = { ...shape };
  for (const key of ['of', 'key', 'value']) if (shape[key]) copy[key] = inJson(shape[key]);
  if (shape.items) copy.items = shape.items.map(inJson);
  if (shape.fields)
    copy.fields = shape.fields.map((field) => ({ ...field, shape: inJson(field.shape) }));
  if (shape.tag) {
    const tag = { kind: 'oneOf', members: [shape.tag.value] };
    copy.fields.unshift({ key: shape.tag.key, shape: tag, optional: false });
    delete copy.tag;
  }
  // JSON's fields are the properties of an object, which lists a key such as "7" first.
  copy.fields &&= Object.values(Object.fromEntries(copy.fields.map((field) => [field.key, field])));
  return copy;
}

function membersAt(depth) {
  const member = fc.tuple(fc.constantFrom(...KEYS), typeAt(depth), fc.boolean());
  return fc.uniqueArray(member, { selector: ([key]) => key, minLength: 1, maxLength: 5 });
}

function presentAt(depth) {
  if (depth === 0) return fc.oneof(keyTypes, otherLeaves);
  const inner = typeAt(depth - 1);
  return fc.oneof(
    keyTypes,
    otherLeaves,
    inner.map(array),
    keyTypes.map(set),
    fc.tuple(keyTypes, inner).map(map),
    inner.map(record),
    inner.map(holder),
    fc.constant(range),
    presentAt(depth - 1).map(storedAsJson),
    fc
      .array(fc.oneof(fc.constant([]), membersAt(depth - 1)), { minLength: 2, maxLength: 3 })
      .map(union),
    fc.array(inner, few).map(tuple),
    { weight: 2, arbitrary: membersAt(depth - 1).map(struct) },
  );
}

function typeAt(depth) {
  const present = presentAt(depth);
  const forms = fc.constantFrom('null', 'undefined', 'option');
  return fc.oneof({ weight: 2, arbitrary: present }, fc.tuple(present, forms).map(emptiable));
}

export function randomTypes(count, seed) {
  const roots = fc.oneof({ weight: 3, arbitrary: membersAt(3).map(struct) }, typeAt(3));
  return fc.sample(roots, { numRuns: count, seed });
}

const JUNK = [
  null,
  undefined,
  NaN,
  1.5,
  2 ** 31,
  2n ** 63n,
  '',
  'x',
  '\ud800',
  true,
  [],
  [null],
  {},
  new Date(NaN),
  new Map([[null, 1]]),
];

/** `value` with one part of it, chosen by `pick`, replaced by junk. */
export function spoil(value, pick) {
  const isPlain =
    typeof value === 'object' &&
    value !== null &&
    [Object.prototype, Array.prototype].includes(Object.getPrototypeOf(value));
  const parts = value instanceof Map ? [...value] : isPlain ? Object.entries(value) : [];
  if (parts.length === 0 || pick(6) === 0) return JUNK[pick(JUNK.length)];
  const part = parts[pick(parts.length)];
  part[1] = spoil(part[1], pick);
  if (value instanceof Map) return new Map(parts);
  return Array.isArray(value) ? parts.map(([, item]) => item) : Object.fromEntries(parts);
}
