/** The `@json` lines that a list of problems asks for. */
export function jsonLines(problems) {
  return [...new Set(problems.flatMap(({ remedy }) => remedy.match(/^@json .*/gm) ?? []))];
}

/** The declaration that a remedy ends in. */
export function declarationIn({ remedy }) {
  return remedy.slice(remedy.indexOf('/** @encoder */'));
}

/** The lines of rowsmith.config.json that a list of problems asks for. */
export function configLines(problems) {
  const lines = problems.flatMap(({ remedy }) => remedy.match(/^".*": "@.*"/gm) ?? []);
  return JSON.parse(`{${lines.join()}}`);
}
