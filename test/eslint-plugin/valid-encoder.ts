// The rule loads the generator with Node's own require, which here leads to TypeScript source.
import 'tsx/cjs';
import { Linter } from 'eslint';
import tseslint from 'typescript-eslint';
import rowsmith from 'rowsmith/eslint-plugin';
import { Project } from '../support/project.js';

/** A project, with one linter for all its runs, as an editor has. */
export class Editor extends Project {
  /** With `typed`, ESLint has a program too, as it must for the other rules. */
  lint(
    name,
    { text = this.read(name), options = {}, typed = false, linter = Linter, config = {} } = {},
  ) {
    const own = {
      files: ['**/*.{ts,tsx,mts,cts,vue,md}'],
      plugins: { rowsmith },
      languageOptions: { parser: tseslint.parser, parserOptions: { projectService: typed } },
      rules: { 'rowsmith/valid-encoder': ['error', options] },
    };
    const messages = new linter({ cwd: this.folder }).verify(text, [own, config], {
      filename: this.path(name),
      allowInlineConfig: false,
    });
    const fatal = messages.find(({ ruleId }) => !ruleId);
    if (fatal) throw new Error(fatal.message);
    return messages;
  }

  /** Each report as `underlined text: message`. */
  reports(name, { text = this.read(name), ...settings } = {}) {
    const lines = text.replace(/^\uFEFF/, '').split(/\r?\n/);
    return this.lint(name, { text, ...settings }).map(
      ({ line, column, endColumn, message }) =>
        `${lines[line - 1].slice(column - 1, endColumn - 1)}: ${message}`,
    );
  }
}

export function generated(files, parent = undefined) {
  const editor = new Editor(files, parent);
  editor.generate({ onWarning: () => {} });
  return editor;
}

/** ESLint's offsets leave out a byte order mark. */
export function withSuggestion(text, { fix }) {
  const [start, end] = fix.range.map((at) => at + (text.startsWith('\uFEFF') ? 1 : 0));
  return text.slice(0, start) + fix.text + text.slice(end);
}

export function encoder(name, fields) {
  return `/** @encoder */\nexport interface ${name} {\n  ${fields}\n}\n`;
}
