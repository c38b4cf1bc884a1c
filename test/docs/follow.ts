import { readFileSync } from 'node:fs';
import { buildSync } from 'esbuild';
import { expect } from 'vitest';
import { commandsOf, withAssertions } from '../support/markdown.js';
import { Project, run, tsconfig } from '../support/project.js';

/** As strict as what `tsc --init` writes. */
const OPTIONS = {
  types: ['node'],
  lib: ['es2023'],
  skipLibCheck: true,
  noUncheckedIndexedAccess: true,
  exactOptionalPropertyTypes: true,
  verbatimModuleSyntax: true,
};

export function readerProject(options) {
  return new Project({
    'tsconfig.json': tsconfig({ ...OPTIONS, ...options }),
    'orders.arrows': readFileSync('examples/spark-arrow/orders.arrows'),
  });
}

/** A script and the project's files that it imports, as one file. It starts faster than with tsx. */
function asJavaScript(project, name) {
  const outfile = project.path('.example.mjs');
  const options = { bundle: true, packages: 'external', format: 'esm', platform: 'node' };
  buildSync({ ...options, entryPoints: [project.path(name)], outfile, keepNames: true });
  return outfile;
}

/** Follows a page from the top, as a reader would. */
export function follow(blocks, project = readerProject()) {
  const scripts = [];
  for (const { language, file, text } of blocks) {
    if (file) {
      project.write({ [file]: text });
    } else if (language === 'console') {
      for (const { args, output } of commandsOf(text)) {
        const { stdout, stderr } = project.cli(...args);
        expect((stdout + stderr).trim(), args.join(' ')).toBe(output);
      }
    } else if (language === 'sh') {
      for (const line of text.trim().split('\n')) {
        const [, program, ...args] = line.split(' ');
        const { status, stdout, stderr } =
          program === 'rowsmith'
            ? project.cli(...args)
            : run('npx', ['--no', '--', program, ...args], project.folder);
        expect(status, `${line}\n${stdout}${stderr}`).toBe(0);
      }
    } else {
      const name = `example${scripts.length + 1}.ts`;
      const sources = [...text.matchAll(/'\.\/([\w-]+)\.encoders\.js'/g)];
      for (const [, source] of sources) project.generate({ files: [project.path(`${source}.ts`)] });
      project.write({ [name]: withAssertions(text) });
      scripts.push(name);
      const result = run(process.execPath, [asJavaScript(project, name)], project.folder);
      expect(result.status, `${text}\n${result.stderr}`).toBe(0);
    }
  }
  if (scripts.length === 0) return;
  project.write({
    'tsconfig.json': JSON.stringify({
      ...JSON.parse(project.read('tsconfig.json')),
      files: scripts,
    }),
  });
  expect(project.compile()).toBe('');
}
