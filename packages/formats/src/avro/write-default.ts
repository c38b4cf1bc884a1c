// A field's `@whenMissing`, as the `default` of its Avro schema.
import { createEncoder, daysOfDate, exactMomentOfText, unscaledOf, type Field } from '#encoder';
import { ValueError } from '#errors';
import { timeUnitOf } from './atom-types.js';
import { rowLayoutOf, type AtomLayout, type AvroLayout } from './layout.js';
import { AvroOutput } from './output.js';
import { parseAvroSchema } from './parse-schema.js';

/** `json` is the field's Avro type. Gives nothing if Avro's JSON cannot spell the default. */
export function defaultOf({ shape, whenMissing = null }: Field, json: unknown): unknown {
  if (whenMissing === null) return [json].flat()[0] === 'null' ? null : undefined;
  const { parse, toRow } = createEncoder('the default', {
    kind: 'struct',
    fields: [{ key: 'value', shape, optional: false }],
  });
  const record = { type: 'record', name: '-', fields: [{ name: 'value', type: json }] };
  try {
    const row = toRow(parse({ value: whenMissing }));
    const spelt = spell(rowLayoutOf(parseAvroSchema(record)), row);
    return (spelt as { value: unknown } | undefined)?.value;
  } catch (error) {
    // Reading reports a default that does not fit, once it is needed.
    if (error instanceof ValueError) return undefined;
    throw error;
  }
}

function spell(layout: AvroLayout, cell: unknown): unknown {
  switch (layout.kind) {
    case 'atom':
      return spellAtom(layout, cell);
    case 'optional':
      if (layout.nullIndex === 0) return cell === null ? null : undefined;
      return cell === null ? undefined : spell(layout.branches[0], cell);
    case 'union': {
      const [row, position] = [cell as unknown[] | null, layout.positions[0]];
      if (layout.nullIndex === 0 || row === null)
        return layout.nullIndex === 0 && !row ? null : undefined;
      if (row[0] !== layout.tags?.[0]) return undefined;
      return spell(layout.branches[0], position < 0 ? [] : row[position]);
    }
    case 'array':
      return whole((cell as unknown[]).map((item) => spell(layout.items, item)));
    case 'map': {
      const entries = [...(cell as Map<unknown, unknown>)];
      const keys = whole(entries.map(([key]) => spell(layout.keys, key)));
      const values = whole(entries.map(([, value]) => spell(layout.values, value)));
      if (!keys || !values) return undefined;
      return layout.avro.kind === 'map'
        ? Object.fromEntries(keys.map((key, at) => [key as string, values[at]]))
        : keys.map((key, at) => ({ key, value: values[at] }));
    }
    case 'record': {
      const values = whole(layout.fields.map((field, at) => spell(field, (cell as unknown[])[at])));
      return (
        values && Object.fromEntries(layout.avro.fields.map(({ name }, at) => [name, values[at]]))
      );
    }
    case 'unsupported':
      return undefined;
  }
}

function whole(parts: unknown[]): unknown[] | undefined {
  return parts.includes(undefined) ? undefined : parts;
}

function spellAtom({ avro, type }: AtomLayout, cell: unknown): unknown {
  if (type.kind === 'date') return daysOfDate(cell);
  if (timeUnitOf(avro)) {
    const { millis, micros } = exactMomentOfText(cell, type.kind === 'timestamp' ? 'Z' : '');
    return exactNumber(millis * 1000 + micros);
  }
  if (type.kind === 'decimal' && avro.kind === 'fixed') {
    const output = new AvroOutput();
    output.decimal(unscaledOf(cell as string), avro.size);
    return byteText(output.bytes.subarray(0, avro.size));
  }
  if (cell instanceof Uint8Array) return byteText(cell);
  if (typeof cell === 'bigint') return exactNumber(Number(cell));
  const isBeyondJson = typeof cell === 'number' && (!Number.isFinite(cell) || Object.is(cell, -0));
  return isBeyondJson ? undefined : cell;
}

function exactNumber(value: number): number | undefined {
  return Number.isSafeInteger(value) ? value : undefined;
}

function byteText(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => String.fromCharCode(byte)).join('');
}
