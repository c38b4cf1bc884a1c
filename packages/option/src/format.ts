import { isOption } from './brand.js';
import { isPlainObject, tagOf } from './object-kind.js';

/** Objects nested deeper than this are left out, so that a large graph gives a short text. */
const DEPTH = 4;

/** A value on one line, with `…` for a part that is cyclic, too deep, or throws when read. */
export function format(value: unknown, parents: readonly unknown[] = []): string {
  try {
    if (typeof value === 'string') return JSON.stringify(value);
    if (typeof value === 'bigint') return `${value}n`;
    if (typeof value === 'function') return '[Function]';
    if (typeof value !== 'object' || value === null) return String(value);
    if (!isOption(value)) return formatObject(value, parents);
    return value.kind === 'none' ? 'None' : `Some(${format(value.value, parents)})`;
  } catch {
    return '…';
  }
}

function formatObject(value: object, parents: readonly unknown[]): string {
  const tag = tagOf(value);
  if (tag === 'Date') return Number.isNaN(+value) ? 'Invalid Date' : (value as Date).toISOString();
  if (parents.length >= DEPTH || parents.includes(value)) return '…';
  const part = (item: unknown): string => format(item, [...parents, value]);
  if (/^(Map|Set|.*Array)$/.test(tag)) {
    const items = Array.from(value as Iterable<unknown>, part).join(', ');
    return tag === 'Array' ? `[${items}]` : `${tag} [${items}]`;
  }
  // An error, a URL or a decimal has a text of its own.
  const { toString } = value as { toString?: unknown };
  const text = typeof toString === 'function' ? String(toString.call(value)) : undefined;
  if (text !== undefined && text !== `[object ${tag}]`) return text;
  const name = isPlainObject(value) ? '' : `${value.constructor.name} `;
  const fields = Object.entries(value).map(([key, item]) => ` ${key}: ${part(item)}`);
  return fields.length ? `${name}{${fields.join()} }` : `${name}{}`;
}

const inspecting = new Set<object>();

/** A Some for `util.inspect`, whose own cycle detection does not reach across a nested call. */
export function formatForNode(some: object, inspectValue: () => string): string {
  if (inspecting.has(some)) return '[Circular]';
  inspecting.add(some);
  try {
    return `Some(${inspectValue()})`;
  } finally {
    inspecting.delete(some);
  }
}
