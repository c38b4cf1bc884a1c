import type { Term } from './term.js';

const NOT_CODE = /'(?:[^'\\\n]|\\.)*'|"(?:[^"\\\n]|\\.)*"|`(?:[^`\\]|\\.)*`|\/\/.*|\/\*[^]*?\*\//g;
const CONDITION_CALL = /\.(eq|ne|lte?|gte?|isIn|isNull|isNotNull|and|or|not)\s*$/;

/** A name or a chain of them, with `!` before it or an operator that tests it after. */
const TESTED = /(!)?(?<![\w$.])([\w$]+(?:\.[\w$]+)*)(?![\w$.(]|\?\.)\s*(\|\||&&|\?)?/g;

/**
 * Whether a callback tests one of its expressions with an operator of JavaScript. An object is
 * always true, so `a || b` never builds `b`, and only the callback's text shows it.
 */
export function shortCircuits(callback: unknown, made: readonly Term[]): boolean {
  const source = String(callback).replace(NOT_CODE, '0');
  const [parameter = ''] = /[\w$]+|\{[^}]*\}/.exec(source.replace(/^function[^(]*/, '')) ?? [];
  const isTakenApart = parameter.startsWith('{');
  const fields = new Set(
    made
      .filter(({ path }) => !isTakenApart || parameter.split(/[^\w$]+/).includes(path[0]))
      .map(({ path }) => [...(isTakenApart ? [] : [parameter]), ...path].join('.')),
  );
  const testsField = [...source.matchAll(TESTED)].some(
    ([, not, chain, operator]) => (not || operator) && fields.has(chain),
  );
  return (
    testsField ||
    [...source.matchAll(/\s*\|\|/g)].some(({ index }) => endsInCondition(source.slice(0, index)))
  );
}

function endsInCondition(text: string): boolean {
  if (!text.endsWith(')')) return false;
  let at = text.length - 1;
  for (let depth = 1; depth > 0 && at > 0;)
    depth += Number(text[--at] === ')') - Number(text[at] === '(');
  const before = text.slice(0, at);
  const isGroup = !/[\w$]$/.test(before);
  return isGroup ? endsInCondition(text.slice(0, -1).trimEnd()) : CONDITION_CALL.test(before);
}
