import { existsSync, rmSync } from 'node:fs';
import { ts } from 'ts-morph';
import { Derivation } from './derive/derivation.js';
import { emitFile } from './emit/file.js';
import { BuildError, displayPath, formatProblem, problemAt, tidyProblems } from './problem.js';
import type { Problem } from './problem.js';
import { compilerPath } from './project/config.js';
import type { Disk } from './project/disk.js';
import { headerOf, isGenerated, isOutputName } from './project/outputs.js';
import { outputPath, readIfPresent, sourceOf, writeWhole } from './project/outputs.js';
import { Compiler } from './project/program.js';
import { selectFiles, type FileSelection } from './project/selection.js';
import { TAG_CONFIG, mayTagEncoder, type TagConfig } from './project/tag-config.js';
import { TagConfigs } from './project/tag-configs.js';

export interface GenerateOptions {
  /** The source files to generate for. By default, all of the project's. */
  readonly files?: readonly string[] | undefined;
  /** A tsconfig, or its folder. By default the nearest one, if there is any. */
  readonly project?: string | undefined;
  /** Change nothing, and only say what would be written or removed. */
  readonly check?: boolean | undefined;
  /** Told of what builds, but may not do what was meant. By default it is `process.emitWarning`. */
  readonly onWarning?: ((warning: Problem) => void) | undefined;
}

/** The generated files, as absolute paths. */
export interface GenerateResult {
  readonly written: string[];
  readonly removed: string[];
  readonly unchanged: string[];
}

/**
 * Writes `<file>.encoders.ts` for each file with an `@encoder` in it. If any type cannot be
 * encoded it changes nothing, and throws a `BuildError` that lists every problem.
 */
export function generate(options: GenerateOptions = {}): GenerateResult {
  return generateFor(selectFiles(options.files ?? [], options.project), new Compiler(), options);
}

export function generateFor(
  selection: FileSelection,
  compiler: Compiler,
  options: GenerateOptions,
): GenerateResult {
  const outputs = emitAll(selection, compiler, options);

  const result: GenerateResult = {
    written: [],
    removed: orphans(selection, outputs),
    unchanged: [],
  };
  for (const [file, text] of outputs) {
    (readIfPresent(file) === text ? result.unchanged : result.written).push(file);
  }
  if (!options.check) {
    for (const file of result.written) writeWhole(file, outputs.get(file) ?? '');
    for (const file of result.removed) rmSync(file);
  }
  return result;
}

/** The text of each generated file. */
function emitAll(
  selection: FileSelection,
  compiler: Compiler,
  { files: named, onWarning = emitWarning }: GenerateOptions,
): Map<string, string> {
  const outputs = new Map<string, string>();
  const problems: Problem[] = [];
  const configs = new TagConfigs();
  const selected = new Set([...selection.values()].flat());

  for (const [config, files] of selection) {
    const tagConfig = configs.of(config);
    const sources = files.filter((file) => mayHaveEncoders(file, tagConfig));
    problems.push(...tagConfig.problems);
    if (sources.length === 0 && tagConfig.lines.length === 0) continue;
    const derivation = new Derivation(compiler.createProgram(config, sources), tagConfig);
    const { tags } = derivation;

    // What another tool generates is often left out of the tsconfig, and only imported.
    const unlisted = named?.length
      ? []
      : [...tags.selectors.namedFiles].filter((file) => !selected.has(file));
    for (const source of [...sources, ...unlisted]) {
      if (!sources.includes(source) && outputs.has(outputPath(source))) continue;
      const roots = derivation.rootsOf(source);
      if (roots.length === 0) continue;
      const output = outputPath(source);
      const obstacle = obstacleAt(output, outputs.has(output));
      if (obstacle) problems.push(obstacle);
      if (derivation.problems.length > 0) continue;
      outputs.set(output, emitFile(headerOf(source), roots).text);
    }
    problems.push(...derivation.problems);
    const own = compilerPath(config.directory, TAG_CONFIG);
    const idle =
      named?.length || config.sharesFolder
        ? []
        : tags.idleWarnings().filter(({ file }) => file === own);
    for (const warning of tidyProblems([...tags.warnings, ...idle])) onWarning(warning);
    configs.audit(tagConfig, tags.selectors.unmatched);
  }
  // A line may be meant for another of the projects, which named files leave out.
  const whole = [...selection.keys()].filter(
    ({ sharesFolder, references }) => !named?.length || (!sharesFolder && references.length === 0),
  );
  const { errors, warnings } = configs.unmatched(whole.map(({ directory }) => directory));
  for (const warning of warnings) onWarning(warning);
  problems.push(...errors);
  if (problems.length > 0) throw new BuildError(tidyProblems(problems));
  return outputs;
}

function emitWarning(warning: Problem): void {
  process.emitWarning(formatProblem(warning, 'warning'), 'RowsmithWarning');
}

export function mayHaveEncoders(file: string, config: TagConfig, disk: Disk = ts.sys): boolean {
  const text = disk.readFile(file) ?? '';
  return (text.includes('@encoder') || mayTagEncoder(config, file, text)) && !isGenerated(text);
}

/** Why `file` cannot be generated. `isTaken` says that another source generates it. */
export function obstacleAt(file: string, isTaken: boolean): Problem | undefined {
  const location = { file, line: 1, column: 1 };
  if (isTaken) {
    const message = `Two source files would both generate ${displayPath(file)}.`;
    return problemAt(location, { message, remedy: 'Rename one of them.' });
  }
  const text = readIfPresent(file);
  if (text === undefined || isGenerated(text)) return undefined;
  const message = 'rowsmith did not write this file, and will not overwrite it.';
  return problemAt(location, { message, remedy: 'Rename it or delete it.' });
}

/** Generated files whose source is gone, or was looked at and has no `@encoder` any more. */
function orphans(selection: FileSelection, outputs: ReadonlyMap<string, string>): string[] {
  const selected = new Set([...selection.values()].flat());
  const candidates = new Set(
    [...selected].map((file) => (isOutputName(file) ? file : outputPath(file))),
  );
  return [...candidates].filter((file) => {
    const source = outputs.has(file) ? undefined : sourceOf(file, readIfPresent(file) ?? '');
    return source !== undefined && (selected.has(source) || !existsSync(source));
  });
}
