import type { JsonValue } from '../values.js';

/** `JSON.stringify`, but it keeps the sign of -0 and needs no stack for deep values. */
export function stringify(root: JsonValue): string {
  let text = '';
  const pending: (string | { value: JsonValue })[] = [{ value: root }];
  for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
    if (typeof next === 'string') {
      text += next;
      continue;
    }
    const { value } = next;
    if (typeof value !== 'object' || value === null) {
      text += Object.is(value, -0) ? '-0' : JSON.stringify(value);
      continue;
    }
    const isList = Array.isArray(value);
    const entries = Object.entries(value);
    text += isList ? '[' : '{';
    pending.push(isList ? ']' : '}');
    for (let at = entries.length - 1; at >= 0; at--) {
      const [key, item] = entries[at];
      pending.push(
        { value: item },
        (at > 0 ? ',' : '') + (isList ? '' : `${JSON.stringify(key)}:`),
      );
    }
  }
  return text;
}
