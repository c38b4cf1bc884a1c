import { isOption } from './brand.js';
import { isPlainObject, tagOf } from './object-kind.js';

/** Objects nested deeper than this are left out, so that a large graph gives a short text. */
const DEPTH = 4;

/** The objects being formatted. Not a parameter, since a value's own `toString` may call back in. */
const open = new Set<object>();

/** A value on one line, with `…` for a part that is cyclic, too deep, or throws when read. */
export function format(value: unknown): string {
  try {
    if (typeof value === 'string') return JSON.stringify(value);
    if (typeof value === 'bigint') return `${value}n`;
    if (typeof value === 'function') return '[Function]';
    if (typeof value !== 'object' || value === null) return String(value);
    if (isOption(value)) return value.kind === 'none' ? 'None' : `Some(${format(value.value)})`;
    if (tagOf(value) === 'Date')
      return Number.isNaN(+value) ? 'Invalid Date' : (value as Date).toISOString();
    if (open.size >= DEPTH || open.has(value)) return '…';
    return whileIn(open, value, () => formatObject(value));
  } catch {
    return '…';
  }
}

function formatObject(value: object): string {
  const tag = tagOf(value);
  if (/^(Map|Set|.*Array)$/.test(tag)) {
    const items = Array.from(value as Iterable<unknown>, format).join(', ');
    return tag === 'Array' ? `[${items}]` : `${tag} [${items}]`;
  }
  // An error, a URL or a decimal has a text of its own.
  const { toString } = value as { toString?: unknown };
  const text = typeof toString === 'function' ? String(toString.call(value)) : undefined;
  if (text !== undefined && text !== `[object ${tag}]`) return text;
  const name = isPlainObject(value) ? '' : `${value.constructor.name} `;
  const fields = Object.entries(value).map(([key, item]) => ` ${key}: ${format(item)}`);
  return fields.length ? `${name}{${fields.join()} }` : `${name}{}`;
}

const inspecting = new Set<object>();

/** A Some for `util.inspect`, whose own cycle detection does not reach across a nested call. */
export function formatForNode(some: object, inspectValue: () => string): string {
  if (inspecting.has(some)) return '[Circular]';
  return `Some(${whileIn(inspecting, some, inspectValue)})`;
}

function whileIn(set: Set<object>, member: object, work: () => string): string {
  set.add(member);
  try {
    return work();
  } finally {
    set.delete(member);
  }
}
