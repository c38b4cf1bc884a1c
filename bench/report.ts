import { readFileSync, writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { format, resolveConfig } from 'prettier';

const PAGE = 'docs/performance.md';

export function table(header: readonly string[], rows: readonly (readonly string[])[]): string {
  return [header, header.map(() => '---'), ...rows]
    .map((cells) => `| ${cells.join(' | ')} |`)
    .join('\n');
}

export function machine(): string {
  return `Node ${process.versions.node}, on ${cpus().length} cores of ${cpus()[0].model.replace(/\s+/g, ' ')}`;
}

/** Prints a section's figures. With `--write`, they also replace those between its marks in the docs. */
export async function report(section: string, markdown: string): Promise<void> {
  const options = { ...(await resolveConfig(PAGE)), filepath: PAGE };
  const figures = await format(markdown, options);
  console.log(figures);
  if (!process.argv.includes('--write')) return;
  const [start, end] = [`<!-- ${section} -->`, `<!-- /${section} -->`];
  const page = readFileSync(PAGE, 'utf8');
  for (const mark of [start, end]) {
    if (!page.includes(mark)) throw new Error(`${PAGE} has no ${mark}`);
  }
  const [before, after] = [page.slice(0, page.indexOf(start)), page.slice(page.indexOf(end))];
  writeFileSync(PAGE, `${before}${start}\n\n${figures}\n${after}`);
}
