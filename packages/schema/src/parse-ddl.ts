import type { FormatError } from '#errors';
import { ddlError, tokenizeDdl, type Token } from './ddl-tokens.js';
import { didYouMean } from './suggest.js';
import { DDL_NAMES, MAX_DEPTH, SIMPLE_KINDS, TOO_DEEP, decimalProblem } from './types.js';
import type { DataType, SimpleKind, StructField, StructType } from './types.js';

const SIMPLE_TYPES = new Map<string, SimpleKind>([
  ...SIMPLE_KINDS.map((kind) => [DDL_NAMES[kind], kind] as const),
  ...SIMPLE_KINDS.map((kind) => [kind.toUpperCase(), kind] as const),
  ['REAL', 'float'],
  ['TIMESTAMP_LTZ', 'timestamp'],
]);

const TYPE_NAMES = [...SIMPLE_TYPES.keys(), 'DECIMAL', 'VARCHAR', 'ARRAY', 'MAP', 'STRUCT'];
const INTERVAL_WORDS = ['YEAR', 'MONTH', 'DAY', 'HOUR', 'MINUTE', 'SECOND', 'TO'];

/** Parses a column list such as `id BIGINT NOT NULL, tags ARRAY<STRING>`. */
export function parseDdl(ddl: string): StructType {
  return new DdlParser(tokenizeDdl(ddl)).schema();
}

class DdlParser {
  readonly #tokens: readonly Token[];
  #position = 0;

  constructor(tokens: readonly Token[]) {
    this.#tokens = tokens;
  }

  schema(): StructType {
    const fields = this.#fields(0);
    if (this.#next.kind !== 'end') throw this.#expected('a comma or the end');
    return { kind: 'struct', fields };
  }

  #fields(depth: number): StructField[] {
    const fields = [this.#field(depth)];
    while (this.#accept(',')) fields.push(this.#field(depth));
    return fields;
  }

  #field(depth: number): StructField {
    const isNumber = this.#next.kind === 'word' && /^\d+$/.test(this.#next.text);
    if (isNumber) throw this.#expected('a column name (one made of digits needs `backticks`)');
    const name = this.#take(['word', 'name'], 'a column name').text;
    // Spark allows the colon inside STRUCT<…> only.
    if (depth > 0) this.#accept(':');
    const type = this.#type(depth);
    const nullable = !this.#accept('NOT');
    if (!nullable) this.#require('NULL');
    const metadata = this.#accept('COMMENT')
      ? { comment: this.#take(['string'], 'a quoted comment').text }
      : {};
    return { name, type, nullable, metadata };
  }

  #type(depth: number): DataType {
    const { text, offset } = this.#take(['word'], 'a type');
    const name = text.toUpperCase();
    const kind = SIMPLE_TYPES.get(name);
    if (kind !== undefined) return { kind };

    switch (name) {
      case 'DECIMAL':
      case 'DEC':
      case 'NUMERIC': {
        const [precision = 10, scale = 0] = this.#sizes(2);
        const problem = decimalProblem(precision, scale);
        if (problem !== undefined) throw ddlError(problem, offset);
        return { kind: 'decimal', precision, scale };
      }
      case 'CHAR':
      case 'CHARACTER':
      case 'VARCHAR': {
        const length = this.#sizes(1).at(0);
        if (length === undefined) throw this.#expected(`a length, as in ${name}(10)`);
        return { kind: name === 'VARCHAR' ? 'varchar' : 'char', length };
      }
      case 'ARRAY':
      case 'MAP':
      case 'STRUCT': {
        if (depth >= MAX_DEPTH) throw ddlError(TOO_DEEP, offset, 'limit');
        this.#require('<');
        const type = this.#container(name, depth + 1);
        this.#require('>');
        return type;
      }
      case 'INTERVAL':
      case 'TIME':
      case 'VARIANT':
        return { kind: 'unsupported', name: this.#restOfUnsupported(name).toLowerCase() };
      default:
        throw ddlError(`unknown type ${text}${didYouMean(name, TYPE_NAMES)}`, offset);
    }
  }

  #container(name: 'ARRAY' | 'MAP' | 'STRUCT', depth: number): DataType {
    if (name === 'STRUCT') {
      return { kind: 'struct', fields: this.#sees('>') ? [] : this.#fields(depth) };
    }
    const first = this.#type(depth);
    if (name === 'ARRAY') return { kind: 'array', elementType: first, containsNull: true };
    this.#require(',');
    return { kind: 'map', keyType: first, valueType: this.#type(depth), valueContainsNull: true };
  }

  #restOfUnsupported(name: string): string {
    let text = name;
    while (name === 'INTERVAL' && INTERVAL_WORDS.some((word) => this.#sees(word))) {
      text += ` ${this.#tokens[this.#position++].text}`;
    }
    const sizes = name === 'TIME' ? this.#sizes(1) : [];
    return sizes.length === 0 ? text : `${text}(${sizes.join()})`;
  }

  /** Up to `most` numbers in brackets; none if no bracket follows. */
  #sizes(most: number): number[] {
    const sizes: number[] = [];
    if (!this.#accept('(')) return sizes;
    do {
      if (!/^\d{1,9}$/.test(this.#next.text)) throw this.#expected('a whole number');
      sizes.push(Number(this.#take(['word'], 'a whole number').text));
    } while (sizes.length < most && this.#accept(','));
    this.#require(')');
    return sizes;
  }

  get #next(): Token {
    return this.#tokens[this.#position];
  }

  #sees(text: string): boolean {
    const { kind, text: found } = this.#next;
    return (kind === 'word' || kind === 'mark') && found.toUpperCase() === text;
  }

  #accept(text: string): boolean {
    const seen = this.#sees(text);
    if (seen) this.#position++;
    return seen;
  }

  #require(text: string): void {
    if (!this.#accept(text)) throw this.#expected(text);
  }

  #take(kinds: readonly Token['kind'][], what: string): Token {
    if (!kinds.includes(this.#next.kind)) throw this.#expected(what);
    return this.#tokens[this.#position++];
  }

  #expected(what: string): FormatError {
    const { kind, text, offset } = this.#next;
    const found = kind === 'end' ? 'the end' : JSON.stringify(text);
    return ddlError(`expected ${what} but found ${found}`, offset);
  }
}
