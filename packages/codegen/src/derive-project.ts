import type { Shape } from '#encoder';
import { Derivation } from './derive/derivation.js';
import { mayHaveEncoders } from './generate.js';
import { tidyProblems, type Problem } from './problem.js';
import { compilerPath } from './project/config.js';
import { Compiler } from './project/program.js';
import { selectFiles } from './project/selection.js';
import { TagConfigs } from './project/tag-configs.js';

export interface DerivedProject {
  readonly types: readonly { file: string; name: string; shape: Shape }[];
  /** With any of these, the shapes are not to be trusted. */
  readonly problems: readonly Problem[];
  readonly filesRead: ReadonlySet<string>;
}

/** The shapes of the types that `generate` would find from `folder`. It writes and runs nothing. */
export function deriveProject(folder: string, project: string | undefined): DerivedProject {
  const compiler = new Compiler();
  const types = new Map<string, DerivedProject['types']>();
  const problems: Problem[] = [];
  for (const [config, files] of selectFiles([], project, compilerPath(folder))) {
    const tags = new TagConfigs().of(config);
    const sources = files.filter((file) => mayHaveEncoders(file, tags));
    if (sources.length + tags.lines.length + tags.problems.length === 0) continue;
    const derivation = new Derivation(compiler.createProgram(config, sources), tags);
    for (const file of new Set([...sources, ...derivation.tags.selectors.namedFiles])) {
      if (!sources.includes(file) && types.has(file)) continue;
      types.set(
        file,
        derivation.rootsOf(file).map(({ name, shape }) => ({ file, name, shape })),
      );
    }
    problems.push(...derivation.problems);
  }
  const { filesRead } = compiler;
  return { types: [...types.values()].flat(), problems: tidyProblems(problems), filesRead };
}
