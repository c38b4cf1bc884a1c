import type { Trace } from './trace.js';

const NOT_CODE = /'(?:[^'\\\n]|\\.)*'|"(?:[^"\\\n]|\\.)*"|`(?:[^`\\]|\\.)*`|\/\/.*|\/\*[^]*?\*\//g;
const METHOD = /\.(\w+)\s*$/;

/** A name or a chain of them, with `!` before it or an operator that tests it after. */
const TESTED = /(!)?(?<![\w$.])([\w$]+(?:\.[\w$]+)*)(?![\w$.(]|\?\.)\s*(\|\||&&|\?)?/g;

/**
 * Whether a callback tests one of its expressions with an operator of JavaScript. An object is
 * always true, so `a || b` never builds `b`, and only the callback's text shows it.
 */
export function shortCircuits(callback: unknown, { made, tests }: Trace): boolean {
  const source = String(callback).replace(NOT_CODE, '0');
  const fields = new Set(
    parametersOf(source).flatMap((parameter) => {
      const isTakenApart = parameter.startsWith('{');
      return made
        .filter(({ path }) => path.length > 0)
        .filter(({ path }) => !isTakenApart || parameter.split(/[^\w$]+/).includes(path[0]))
        .map(({ path }) => [...(isTakenApart ? [] : [parameter]), ...path].join('.'));
    }),
  );
  const testsField = [...source.matchAll(TESTED)].some(
    ([, not, chain, operator]) => (not || operator) && fields.has(chain),
  );
  return (
    testsField ||
    [...source.matchAll(/\s*\|\|/g)].some(({ index }) => endsInCall(source.slice(0, index), tests))
  );
}

/** The first two, since the condition of a join has two rows. */
function parametersOf(source: string): string[] {
  const list = /([\w$]+|\{[^}]*\})(?:\s*,\s*([\w$]+|\{[^}]*\}))?/;
  return (
    list
      .exec(source.replace(/^function[^(]*/, ''))
      ?.slice(1)
      .filter(Boolean) ?? []
  );
}

/** Whether the text ends in a call of one of these methods. */
function endsInCall(text: string, names: ReadonlySet<string>): boolean {
  if (!text.endsWith(')')) return false;
  let at = text.length - 1;
  for (let depth = 1; depth > 0 && at > 0;)
    depth += Number(text[--at] === ')') - Number(text[at] === '(');
  const before = text.slice(0, at);
  const isGroup = !/[\w$]$/.test(before);
  if (isGroup) return endsInCall(text.slice(0, -1).trimEnd(), names);
  return names.has(METHOD.exec(before)?.[1] ?? '');
}
