// The bytes of a schema's `default`, for a field that the type does not have.
import { isRecord } from '#encoder';
import { AvroOutput, atomTypeOf, type AvroAtom, type AvroType } from '#formats';
import { MAX_DEPTH } from '#schema';

/** Defaults that use other defaults can stand for a value of any size. */
const MAX_VALUES = 2 ** 16;

/** Nothing, if the JSON is no value of the type. */
export function bytesOfDefault(type: AvroType, json: unknown): Uint8Array | undefined {
  const output = new AvroOutput();
  let count = 0;

  const write = (type: AvroType, json: unknown, depth: number): boolean => {
    if (depth > MAX_DEPTH || ++count > MAX_VALUES) return false;
    const writePart = (part: AvroType, value: unknown): boolean => write(part, value, depth + 1);
    const writeBlock = <T>(items: readonly T[], writeItem: (item: T) => boolean): boolean => {
      if (items.length > 0) output.int(items.length);
      return items.every(writeItem) && done(output.int(0));
    };
    switch (type.kind) {
      case 'null':
        return json === null;
      case 'boolean':
        return typeof json === 'boolean' && done(output.byte(Number(json)));
      case 'int':
        return typeof json === 'number' && (json | 0) === json && done(output.int(json));
      case 'long':
        // A larger one lost digits when its JSON was parsed.
        return Number.isSafeInteger(json) && done(output.long(BigInt(json as number)));
      case 'float':
      case 'double': {
        const isNumber = typeof json === 'number' || SPELLED.includes(json);
        return isNumber && done(output[type.kind](Number(json)));
      }
      case 'string':
        return typeof json === 'string' && output.string(json);
      case 'bytes':
      case 'fixed': {
        if (typeof json !== 'string' || /[^\0-\xff]/.test(json)) return false;
        const bytes = Uint8Array.from(json, (unit) => unit.charCodeAt(0));
        if (!fitsDecimal(type, bytes)) return false;
        if (type.kind !== 'fixed') return done(output.sized(bytes));
        return bytes.length === type.size && done(output.raw(bytes));
      }
      case 'enum': {
        const index = type.symbols.indexOf(json as string);
        return index >= 0 && done(output.int(index));
      }
      case 'array':
        return Array.isArray(json) && writeBlock(json, (item) => writePart(type.items, item));
      case 'map':
        return (
          isRecord(json) &&
          writeBlock(
            Object.entries(json),
            ([key, value]) => output.string(key) && writePart(type.values, value),
          )
        );
      case 'record':
        return (
          isRecord(json) &&
          type.fields.every(({ name, type, attributes }) =>
            writePart(type, Object.hasOwn(json, name) ? json[name] : attributes.default),
          )
        );
      case 'union': {
        const start = output.position;
        return type.branches.some((branch, index) => {
          output.position = start;
          output.int(index);
          return writePart(branch, json);
        });
      }
    }
  };
  return write(type, json, 0) ? output.bytes.slice(0, output.position) : undefined;
}

/** A decimal's default is its bytes, but schemas often have text there: `"0.00"` is 808,333,360. */
function fitsDecimal(avro: AvroAtom, bytes: Uint8Array): boolean {
  const type = atomTypeOf(avro);
  if (type.kind !== 'decimal') return true;
  const limit = 10n ** BigInt(type.precision);
  let unscaled = bytes[0] > 127 ? -1n : 0n;
  return (
    bytes.length > 0 &&
    bytes.every((byte) => (unscaled = (unscaled << 8n) | BigInt(byte)) < limit && unscaled > -limit)
  );
}

/** As Java spells the numbers that JSON lacks. */
const SPELLED: readonly unknown[] = ['NaN', 'Infinity', '-Infinity'];

const done: (written: unknown) => true = () => true;
