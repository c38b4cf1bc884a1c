import type { Shape } from '#encoder';
import { Derivation } from './derive/derivation.js';
import { BuildError, tidyProblems } from './problem.js';
import { Compiler } from './project/program.js';
import { selectFiles } from './project/selection.js';

export interface DerivedType {
  readonly name: string;
  readonly shape: Shape;
}

/** The shape of one exported type, tagged `@encoder` or not. It writes and runs nothing. */
export function deriveType(file: string, name: string, project?: string): DerivedType {
  const [[config, [source]]] = selectFiles([file], project);
  const derivation = new Derivation(new Compiler().createProgram(config, [source]));
  const root = derivation.rootNamed(source, name);
  if (!root || derivation.problems.length > 0)
    throw new BuildError(tidyProblems(derivation.problems));
  return root;
}
