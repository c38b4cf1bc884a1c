import ts from 'typescript';

/** The blocks that can be run, and the files that they use. */
export function blocksOf(markdown, moreLanguages = []) {
  return [...markdown.matchAll(/^```(\w+)(?: title="(.+)")?\n([^]*?)^```$/gm)]
    .map(([, language, title, text]) => ({
      language,
      file: title ?? /^\/\/ ([\w-]+\.ts)\n/.exec(text)?.[1],
      text,
    }))
    .filter(({ language, file }) => file || ['ts', 'console', ...moreLanguages].includes(language));
}

export function commandsOf(transcript) {
  return transcript
    .split(/^\$ npx rowsmith /m)
    .slice(1)
    .map((part) => {
      const [command, ...output] = part.split('\n');
      return { args: command.split(' '), output: output.join('\n').trim() };
    });
}

/** Turns `a; // => b` and `a; // throws text` into assertions. Either may go on over lines. */
export function withAssertions(source) {
  const file = ts.createSourceFile('example.ts', source, ts.ScriptTarget.Latest);
  let result = source;
  for (const statement of file.statements.filter(ts.isExpressionStatement).reverse()) {
    const claim = /^\s*\/\/ (=>|throws) (.*(?:\n\/\/ {2}.*)*)/.exec(source.slice(statement.end));
    if (!claim) continue;
    const code = statement.expression.getText(file);
    const expected = claim[2].replaceAll('\n// ', '\n');
    const assertion =
      claim[1] === '=>'
        ? `assert.deepStrictEqual<unknown>(${code}, ${expected});`
        : `await assert.rejects(async () => ${code}, says(${JSON.stringify(expected)}));`;
    const rest = result.slice(statement.end + claim[0].length);
    result = result.slice(0, statement.getStart(file)) + assertion + rest;
  }
  return `import assert from 'node:assert';
    function says(text: string) {
      return (error: unknown) => String(error).includes(text) || assert.fail(String(error));
    }
    ${result}`;
}
