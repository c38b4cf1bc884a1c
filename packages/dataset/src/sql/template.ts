import { isOption } from '#option';
import { commonType } from '../expression/operands.js';
import { NULL, termOfOperand, type Term } from '../expression/term.js';
import { arrayOf } from '../plan/list.js';
import type { Node } from '../plan/node.js';
import type { Plan, Text } from '../plan/plan.js';
import type { Dialect } from './dialect.js';

/** Stands for each `${}` while the text is looked over. */
const HOLE = '\0';

/** The pieces of a tagged template. `planOf` gives the plan of a value that is a Dataset. */
export function textOfTemplate(
  strings: TemplateStringsArray,
  values: readonly unknown[],
  dialect: Dialect,
  planOf: (value: unknown) => Plan | undefined,
): Text {
  if (!Array.isArray((strings as Partial<TemplateStringsArray> | undefined)?.raw)) {
    throw new TypeError(
      'sql is a template tag: write db.sql`select …`, so that values stay values',
    );
  }
  // An escape that JavaScript does not know, such as \u in a path, leaves only the raw text.
  const pieces = strings.map((piece: string | undefined, at) => piece ?? strings.raw[at]);
  const code = pieces.join(HOLE).replace(dialect.inertText, (inert) => {
    if (!inert.includes(HOLE)) return ' '.repeat(inert.length);
    throw new TypeError(
      'a ${value} cannot stand inside quotes or a comment; it is sent as a parameter, and needs no quotes',
    );
  });
  const end = /;[\s;]*$/.exec(code)?.index ?? code.length;
  if (code.slice(0, end).includes(';')) throw new TypeError('db.sql takes one statement');
  const marker = values.length > 0 ? dialect.marker.exec(code)?.[0] : undefined;
  if (marker)
    throw new TypeError(`${marker} would take one of the values; write each as \${value}`);
  pieces.push((pieces.pop() ?? '').slice(0, end - code.length || undefined));

  return pieces.flatMap((piece, at) =>
    at < values.length ? [piece, planOf(values[at]) ?? nodeOf(values[at])] : [piece],
  );
}

function nodeOf(given: unknown): Node {
  const value = isOption(given) ? given.toNullable() : given;
  if (!Array.isArray(value)) return termOf(value).node;
  const items = value.map(termOf);
  const elementType = items.length > 0 ? commonType(items) : NULL.node.type;
  return arrayOf(
    elementType,
    items.map(({ node }) => node),
  );
}

function termOf(value: unknown): Term {
  return value === null ? NULL : termOfOperand({ value });
}

/** The first word of a statement, in lower case. */
export function keywordOf(text: Text, { inertText }: Dialect): string {
  return /^[\s(]*(\w*)/.exec((text[0] as string).replace(inertText, ' '))?.[1].toLowerCase() ?? '';
}

/** What a query can start with. Its parentheses would make `SHOW TABLES` a table and its alias. */
export const QUERY_KEYWORDS: readonly string[] = ['', 'select', 'with', 'from', 'values', 'table'];
