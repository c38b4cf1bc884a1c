import { existsSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { syntaxProblems } from '../derive/syntax.js';
import { mayHaveEncoders } from '../generate.js';
import { ProjectError } from '../problem.js';
import { compilerPath, namedConfig, nearestConfig, type ProjectConfig } from '../project/config.js';
import { isGenerated, outputPath, readIfPresent, sourceOf } from '../project/outputs.js';
import { FILE_START, staleFinding, type Finding } from './findings.js';
import { ownFindings, userFindings } from './select.js';
import { Workspace } from './workspace.js';

export interface FileCheck {
  readonly file: string;
  /** As the editor has it, without a byte order mark. */
  readonly text: string;
  /** Where `generate` would be run. */
  readonly cwd: string;
  /** As `generate`'s option. */
  readonly project?: string | undefined;
  /** The files whose encoders use this file's types. */
  readonly users: readonly string[];
  readonly withWarnings: boolean;
}

/** Each holds a parsed project, and a monorepo may have hundreds. */
const MOST_WORKSPACES = 6;

/** Says what `generate --check` would of one file, whose text need not be saved. It writes nothing. */
export class FileChecker {
  /** The most recently used comes last. */
  readonly #workspaces = new Map<string, Workspace>();

  check(request: FileCheck): Finding[] {
    const file = compilerPath(request.cwd, request.file);
    try {
      return distinct(this.#check({ ...request, file }));
    } catch (error) {
      if (!(error instanceof ProjectError)) throw error;
      const remedy = "Mend the project, or name another with the rule's `project` option.";
      return [{ kind: 'problem', ...FILE_START, message: error.message, remedy, fixes: [] }];
    }
  }

  #check(request: FileCheck): Finding[] {
    const { file, text } = request;
    const isOutput = isGenerated(text);
    if (isOutput && existsSync(sourceOf(file, text) ?? file)) return [];
    const { workspace, config } = this.#locate(request);
    const isListed = config.fileNames.includes(file);
    if (isOutput)
      return isListed
        ? [staleFinding(FILE_START, `${basename(file)} is left over: its source is gone.`)]
        : [];

    // Outside the tsconfig, `generate` takes a file only if its arguments or the config name it.
    const wasNamed = (source: string): boolean =>
      isGenerated(readIfPresent(outputPath(source)) ?? '');
    const snapshot = workspace.snapshotOf(config, !isListed && wasNamed(file) ? [file] : []);
    const { program, namedFiles } = snapshot;
    const sourceFile = program.getSourceFile(file);
    // The parser of the editor, or of ESLint, says so already.
    if (!sourceFile || syntaxProblems(program, sourceFile).length > 0) return [];

    const listed = new Set([...config.fileNames, ...namedFiles]);
    const isSource = (source: string): boolean =>
      program.getSourceFile(source) !== undefined && (listed.has(source) || wasNamed(source));
    const hasRival = config.fileNames.some(
      (other) =>
        other !== file &&
        other.startsWith(file.replace(/\.[^/]*$/, '.')) &&
        outputPath(other) === outputPath(file) &&
        mayHaveEncoders(other, workspace.tagsOf(config), workspace.disk) &&
        snapshot.outcomeOf(other).roots.length > 0,
    );
    const own = isSource(file)
      ? ownFindings(snapshot, sourceFile, hasRival, request.withWarnings)
      : [];

    // One report for a place is enough, however many encoders come by it.
    const taken = new Set(own.map(({ start }) => start));
    const users = request.users.map((user) => compilerPath(user)).filter(isSource);
    return [
      ...own,
      ...users.flatMap((user) =>
        userFindings(snapshot, sourceFile, user, request.withWarnings, taken),
      ),
    ];
  }

  /** The nearest project that lists the file, or else the nearest. */
  #locate({ file, text, cwd, project }: FileCheck): {
    workspace: Workspace;
    config: ProjectConfig;
  } {
    const open = (tsconfig: string | undefined): Workspace => {
      const workspace = this.#workspace(tsconfig, compilerPath(cwd));
      workspace.refresh(file, text);
      return workspace;
    };
    const above = (tsconfig: string | undefined): string | undefined => {
      if (project !== undefined || tsconfig === undefined) return undefined;
      const folder = dirname(tsconfig);
      return folder === dirname(folder) ? undefined : nearestConfig(dirname(folder));
    };

    const first =
      project === undefined
        ? nearestConfig(dirname(file))
        : namedConfig(compilerPath(cwd, project));
    const nearest = open(first);
    const own = nearest.projectOf(file);
    if (own) return { workspace: nearest, config: own };
    for (let tsconfig = above(first); tsconfig !== undefined; tsconfig = above(tsconfig)) {
      const workspace = open(tsconfig);
      const config = workspace.projectOf(file);
      if (config) return { workspace, config };
    }
    return { workspace: nearest, config: nearest.configs[0] };
  }

  #workspace(tsconfig: string | undefined, cwd: string): Workspace {
    const key = tsconfig ?? cwd;
    const workspace = this.#workspaces.get(key) ?? new Workspace(tsconfig, cwd);
    this.#workspaces.delete(key);
    this.#workspaces.set(key, workspace);
    const [oldest] = this.#workspaces.keys();
    if (this.#workspaces.size > MOST_WORKSPACES) this.#workspaces.delete(oldest);
    return workspace;
  }
}

function distinct(findings: readonly Finding[]): Finding[] {
  return [...new Map(findings.map((one) => [`${one.start} ${one.message}`, one])).values()];
}
