import { withLayout, type Column } from '#encoder';
import { holdsJson, isAtomTarget, type AtomTarget, type StructTarget, type Target } from '#schema';
import { isValid } from '../column-ops.js';
import type { FormatWriter } from '../format.js';
import { textReader } from '../text/cells.js';
import { FAMILIES } from '../text/family.js';
import { joinLines } from '../text/lines.js';

type Writer = (slot: number) => string;

/** Writes each slot of a column as JSON, in the form that Spark reads with the column's type. */
export function jsonWriter(target: Target, column: Column): Writer {
  if (column.layout === 'null') return () => 'null';
  const write = presentWriter(target, column);
  return column.validity ? (slot) => (isValid(column, slot) ? write(slot) : 'null') : write;
}

function presentWriter(target: Target, column: Column): Writer {
  if (isAtomTarget(target)) return atomWriter(target, column);
  if (target.kind === 'struct') return objectWriter(target, column);

  const { starts, ends, items } = withLayout(column, 'list');
  const list =
    (open: string, item: Writer, close: string): Writer =>
    (slot) => {
      let text = open;
      for (let at = starts[slot]; at < ends[slot]; at++)
        text += at > starts[slot] ? `,${item(at)}` : item(at);
      return text + close;
    };
  if (target.kind === 'array') return list('[', jsonWriter(target.element, items), ']');

  const entries = withLayout(items, 'struct');
  const value = jsonWriter(target.value, entries.child(1));
  if (isAtomTarget(target.key) && !holdsJson(target.key)) {
    const key = textReader(target.key, entries.child(0));
    return list('{', (at) => `${JSON.stringify(key(at))}:${value(at)}`, '}');
  }
  const key = jsonWriter(target.key, entries.child(0));
  return list('[', (at) => `[${key(at)},${value(at)}]`, ']');
}

function atomWriter(type: AtomTarget, column: Column): Writer {
  const text = textReader(type, column);
  if (holdsJson(type)) return text;
  switch (FAMILIES[type.kind]) {
    case 'void':
    case 'boolean':
    case 'whole':
    case 'decimal':
      return text;
    case 'string':
      return (slot) => JSON.stringify(text(slot));
    case 'binary':
    case 'time':
      return (slot) => `"${text(slot)}"`;
    case 'floating':
      return (slot) => {
        const number = text(slot);
        return number.endsWith('N') || number.endsWith('y') ? `"${number}"` : number;
      };
  }
}

function objectWriter({ fields, variants }: StructTarget, column: Column): Writer {
  const members = fields.map(({ names, target, isOptional }, at) => {
    const child = withLayout(column, 'struct').child(at);
    const omitsNull = isOptional || variants !== undefined;
    return {
      key: `${JSON.stringify(names[0])}:`,
      child,
      omitsNull,
      write: jsonWriter(target, child),
    };
  });
  return (slot) => {
    let text = '';
    for (const { key, child, omitsNull, write } of members) {
      if (!omitsNull || isValid(child, slot)) text += (text === '' ? key : `,${key}`) + write(slot);
    }
    return `{${text}}`;
  };
}

/** JSON Lines, or one array with a record on each line. `hasRecords` says that the array is begun. */
export function recordWriter(
  target: StructTarget,
  isArray: boolean,
  hasRecords = false,
): FormatWriter {
  let before = hasRecords ? ',\n' : '[\n';
  return {
    write(rows) {
      const write = jsonWriter(target, rows);
      return joinLines(rows.length, (row) => {
        const line = isArray ? before + write(row) : `${write(row)}\n`;
        before = ',\n';
        return line;
      });
    },
    end: () => (isArray ? [before === ',\n' ? '\n]\n' : '[]\n'] : []),
  };
}
