import { formatError, type FormatError, type IssueCode } from '#errors';

export interface Token {
  readonly kind: 'word' | 'name' | 'string' | 'mark' | 'end';
  /** Without quotes or escapes. */
  readonly text: string;
  readonly offset: number;
}

const BLANK = /\s+|--[^\n\r]*|\/\*[^]*?\*\//y;
const WORD = /\w+/y;
const ESCAPE = /\\(?:u([\da-fA-F]{4})|U([\da-fA-F]{8})|([01][0-7]{2})|([^]))/g;

// Spark keeps the backslash before % and _, for LIKE patterns.
const ESCAPED = new Map(
  Object.entries({ 0: '\0', b: '\b', n: '\n', r: '\r', t: '\t', Z: '\x1a', '%': '\\%', _: '\\_' }),
);

export function ddlError(message: string, offset: number, code: IssueCode = 'syntax'): FormatError {
  return formatError('the schema is not valid DDL', code, `${message}, at character ${offset + 1}`);
}

export function tokenizeDdl(ddl: string): Token[] {
  const tokens: Token[] = [];
  let offset = 0;
  const take = (pattern: RegExp): string | undefined => {
    pattern.lastIndex = offset;
    const text = pattern.exec(ddl)?.[0];
    offset += text?.length ?? 0;
    return text;
  };

  while (offset < ddl.length) {
    if (take(BLANK) !== undefined) continue;
    const start = offset;
    const word = take(WORD);
    if (word !== undefined) {
      tokens.push({ kind: 'word', text: word, offset: start });
    } else if ('`\'"'.includes(ddl[start])) {
      offset = closingQuote(ddl, start) + 1;
      tokens.push(quotedToken(ddl[start], ddl.slice(start + 1, offset - 1), start));
    } else if ('<>(),:'.includes(ddl[start])) {
      tokens.push({ kind: 'mark', text: ddl[offset++], offset: start });
    } else if (ddl.startsWith('/*', start)) {
      throw ddlError('a comment is never closed', start);
    } else {
      const character = JSON.stringify(String.fromCodePoint(ddl.codePointAt(start) ?? 0));
      throw ddlError(`unexpected ${character} (a name that holds it needs \`backticks\`)`, start);
    }
  }
  tokens.push({ kind: 'end', text: '', offset });
  return tokens;
}

/** A name doubles its backticks; a string puts a backslash before its quotes. */
function closingQuote(ddl: string, start: number): number {
  const quote = ddl[start];
  for (let at = start + 1; at < ddl.length; at++) {
    const isEscape = quote === '`' ? ddl.startsWith('``', at) : ddl[at] === '\\';
    if (isEscape) at++;
    else if (ddl[at] === quote) return at;
  }
  throw ddlError(`a ${quote} is never closed`, start);
}

function quotedToken(quote: string, body: string, offset: number): Token {
  if (quote === '`') return { kind: 'name', text: body.replaceAll('``', '`'), offset };
  const text = body.replace(
    ESCAPE,
    (_, short?: string, long?: string, octal?: string, other: string = ''): string => {
      const hex = short ?? long;
      if (hex === undefined && octal === undefined) return ESCAPED.get(other) ?? other;
      const code = hex === undefined ? parseInt(octal ?? '', 8) : parseInt(hex, 16);
      if (code > 0x10ffff) throw ddlError(`\\U${hex ?? ''} is no character`, offset);
      return String.fromCodePoint(code);
    },
  );
  return { kind: 'string', text, offset };
}
