import { readFileSync } from 'node:fs';

export function sparkFile(name) {
  return readFileSync(new URL(`../../fixtures/spark/${name}`, import.meta.url));
}

export function sparkJson(name) {
  return JSON.parse(sparkFile(name).toString());
}

/** A cell, from the notation of fixtures/spark/README.md. */
export function cellOf(json, type) {
  if (json === null) return null;
  switch (type.kind) {
    case 'long':
      return BigInt(json);
    case 'float':
    case 'double':
      return Number(json);
    case 'binary':
      return new Uint8Array(Buffer.from(json, 'hex'));
    case 'array':
      return json.map((item) => cellOf(item, type.elementType));
    case 'map':
      return new Map(json.map(([k, v]) => [cellOf(k, type.keyType), cellOf(v, type.valueType)]));
    case 'struct':
      return type.fields.map((field, at) => cellOf(json[at], field.type));
    default:
      return json;
  }
}
