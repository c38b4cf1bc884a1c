/** The `@json` lines that a list of problems asks for. */
export function jsonLines(problems) {
  return [...new Set(problems.flatMap(({ remedy }) => remedy.match(/^@json .*/gm) ?? []))];
}

/** The declaration that a remedy ends in. */
export function declarationIn({ remedy }) {
  return remedy.slice(remedy.indexOf('/** @encoder */'));
}
