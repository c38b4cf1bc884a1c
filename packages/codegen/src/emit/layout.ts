/** A piece of source: text, or a bracketed list that is broken over lines if it is too long. */
export type Code = string | List;

interface List {
  readonly open: string;
  readonly items: readonly Code[];
  readonly close: string;
  /** Break it even if it fits. */
  readonly isTall?: boolean;
  /** If it must break, keep its brackets tight around its one item, and break that. */
  readonly hugs?: boolean;
}

const WIDTH = 100;
const INDENT = '  ';

export function callCode(callee: string, ...args: Code[]): Code {
  return { open: `${callee}(`, items: args, close: ')', hugs: args.length === 1 };
}

/** A call whose last argument, if the call must be broken, is broken alone. */
export function callEndingIn(callee: string, args: readonly Code[], last: Code): Code {
  const flat = args.map(flatten);
  if (flat.includes(undefined)) return callCode(callee, ...args, last);
  return between(`${callee}(${flat.map((arg) => `${arg ?? ''}, `).join('')}`, last, ')');
}

export function array(items: readonly Code[]): Code {
  return { open: '[', items, close: ']' };
}

export function object(items: readonly Code[], isTall = false): Code {
  return { open: '{', items, close: '}', isTall };
}

export function between(before: string, code: Code, after = ''): Code {
  if (typeof code === 'string') return before + code + after;
  return { ...code, open: before + code.open, close: code.close + after };
}

export function render(code: Code, indent = '', trailing = 0): string {
  if (typeof code === 'string') return indent + code;
  const flat = flatten(code);
  if (flat !== undefined && indent.length + flat.length + trailing <= WIDTH) return indent + flat;

  const [first] = code.items;
  if (code.hugs && typeof first !== 'string') {
    return render(between(code.open, first, code.close), indent, trailing);
  }
  const lines = code.items.map((item) => `${render(item, indent + INDENT, 1)},`);
  return [indent + code.open, ...lines, indent + code.close].join('\n');
}

/** On one line, or `undefined` if it must not be. */
function flatten(code: Code): string | undefined {
  if (typeof code === 'string') return code;
  if (code.items.length === 0) return code.open + code.close;
  const items = code.items.map(flatten);
  if (code.isTall || items.includes(undefined)) return undefined;
  const space = code.open.endsWith('{') ? ' ' : '';
  return code.open + space + items.join(', ') + space + code.close;
}

export function functionOf(
  name: string,
  parameters: readonly string[],
  returns: string,
  body: readonly Code[],
): string {
  const head = render({ open: `function ${name}(`, items: parameters, close: `): ${returns} {` });
  return [head, ...body.map((statement) => render(statement, INDENT)), '}'].join('\n');
}
