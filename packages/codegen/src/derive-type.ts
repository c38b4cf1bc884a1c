import type { Shape } from '#encoder';
import { Derivation } from './derive/derivation.js';
import { NAMES } from './derive/model.js';
import { BuildError, ProjectError, tidyProblems } from './problem.js';
import { Compiler } from './project/program.js';
import { selectFiles } from './project/selection.js';
import { TagConfigs } from './project/tag-configs.js';

export interface DerivedType {
  readonly shape: Shape;
  /** The name of the type that a part of the shape came from. */
  readonly nameOf: (part: Shape) => string | undefined;
}

/** The shape of one exported type, tagged `@encoder` or not. It writes and runs nothing. */
export function deriveType(file: string, name: string, project?: string): DerivedType {
  const [[config, [source]]] = selectFiles([file], project);
  const derivation = new Derivation(
    new Compiler().createProgram(config, [source]),
    new TagConfigs().of(config),
  );
  const root = derivation.rootNamed(source, name);
  if (derivation.problems.length > 0) throw new BuildError(tidyProblems(derivation.problems));
  if (!root)
    throw new ProjectError(`${name} is for a generic class; name an instance of that class`);
  return { shape: root.shape, nameOf: (part) => NAMES.get(part)?.text };
}
