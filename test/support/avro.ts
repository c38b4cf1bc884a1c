// Avro by another implementation, avsc, and what it needs to be given rowsmith's rows.
import avsc from 'avsc';
import { columnOf, createEncoder } from '#encoder';
import { shape } from 'rowsmith/runtime';
import { randomTypes } from './random-types.js';

export { shape };
export const struct = (fields) => shape.struct({ fields });
export const encoderFor = (root) => createEncoder('T', root);

/** avsc writes field names into code, where these two would be the object's own. */
const isUsable = (name) => /^(?!__proto__$|constructor$)[A-Za-z_]\w*$/.test(name);

export function withAvroNames(own) {
  if (own.kind === 'json') return own;
  const copy = { ...own };
  for (const key of ['of', 'key', 'value']) if (own[key]?.kind) copy[key] = withAvroNames(own[key]);
  if (own.items) copy.items = own.items.map(withAvroNames);
  for (const key of ['fields', 'variants'].filter((one) => own[one])) {
    copy[key] = own[key].map((field, at) => ({
      ...field,
      shape: withAvroNames(field.shape),
      column: [columnOf(field).replace(' ', '_'), `c${at}`].find(isUsable),
    }));
  }
  return copy;
}

/** Random types whose columns have names that Avro allows. */
export function randomAvroTypes(count, seed) {
  return randomTypes(count, seed).map(({ shape: root, values }, at) => ({
    encoder: createEncoder(`T${at}`, withAvroNames(root)),
    values,
  }));
}

const bigLong = () =>
  avsc.types.LongType.__with({
    fromBuffer: (bytes) => bytes.readBigInt64LE(),
    toBuffer: (value) => Buffer.from(BigInt64Array.of(value).buffer),
    fromJSON: BigInt,
    toJSON: Number,
    isValid: (value) => typeof value === 'bigint',
    compare: (a, b) => Number(a - b),
  });

/** Its longs are bigints, and a union's value is an object with the branch's name for a key. */
export function avscType(schema) {
  const typeHook = (one) => (one === 'long' || one?.type === 'long' ? bigLong() : undefined);
  return avsc.Type.forSchema(schema, { wrapUnions: true, typeHook });
}

function microsOf(text) {
  const [, head, fraction = ''] = /^(.*:\d\d)(?:\.(\d+))?Z?$/.exec(text) ?? [];
  return BigInt(Date.parse(`${head}Z`)) * 1000n + BigInt(fraction.padEnd(6, '0'));
}

const branchName = (schema) =>
  schema.name ? [schema.namespace, schema.name].filter(Boolean).join('.') : (schema.type ?? schema);

/** What avsc has for a cell of `toRow`, in a schema that rowsmith made. */
export function avscValue(schema, cell) {
  if (cell === null) return null;
  if (Array.isArray(schema)) {
    const held = schema.filter((branch) => branch !== 'null');
    if (!held[0]['rowsmith.variant']) return { [branchName(held[0])]: avscValue(held[0], cell) };
    const branch = held.find((one) => one['rowsmith.variant'].value === cell[0]);
    const own = cell.slice(1).find((variant) => variant !== null) ?? [];
    return { [branchName(branch)]: avscValue(branch, own) };
  }
  if (schema.logicalType === 'map') return [...cell].map((pair) => avscValue(schema.items, pair));
  if (schema.logicalType === 'date') return Date.parse(`${cell}T00:00:00Z`) / 86_400_000;
  if (schema.logicalType?.endsWith('timestamp-micros')) return microsOf(cell);
  if (schema.logicalType === 'decimal') {
    const bits = BigInt.asUintN(8 * schema.size, BigInt(cell.replace('.', '')));
    return Buffer.from(bits.toString(16).padStart(2 * schema.size, '0'), 'hex');
  }
  if (schema.type === 'array') return cell.map((item) => avscValue(schema.items, item));
  if (schema.type === 'record') {
    return Object.fromEntries(
      schema.fields.map(({ name, type }, at) => [name, avscValue(type, cell[at])]),
    );
  }
  if (schema.type !== 'map') return schema === 'bytes' ? Buffer.from(cell) : cell;
  const entries = [...cell].map(([key, value]) => [key, avscValue(schema.values, value)]);
  // An object would list a key such as "7" first.
  return new Proxy(Object.fromEntries(entries), { ownKeys: () => [...cell.keys()] });
}

/** Without avsc's classes, and with keys in one order. avsc loses a map's `__proto__`. */
export function plain(value) {
  if (ArrayBuffer.isView(value)) return Buffer.from(value as Uint8Array);
  if (Array.isArray(value)) return value.map(plain);
  if (typeof value !== 'object' || value === null) return value;
  const keys = Object.keys(value).filter((key) => key !== '__proto__');
  return new Map(keys.sort().map((key) => [key, plain(value[key])]));
}

export const record = (name, fields, more = {}) => ({
  type: 'record',
  name,
  fields: Object.entries(fields).map(([key, type]: [string, never]) =>
    Object.hasOwn(type, 'default') ? { name: key, ...(type as object) } : { name: key, type },
  ),
  ...more,
});

/** The bytes of some longs. */
export const longs = (...values) =>
  Buffer.concat(values.map((value) => avscType('long').toBuffer(BigInt(value))));
