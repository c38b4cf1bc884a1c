import { dirname, join, resolve } from 'node:path';
import { ts } from 'ts-morph';
import { ProjectError, displayPath } from '../problem.js';
import type { Disk } from './disk.js';

/** A set of files that are compiled together, and how. */
export interface ProjectConfig {
  /** Absent where there is no tsconfig. */
  readonly path?: string;
  readonly directory: string;
  readonly fileNames: readonly string[];
  readonly options: ts.CompilerOptions;
  readonly references: readonly ts.ProjectReference[];
  /** Another project that is built with it lies in its folder. */
  readonly sharesFolder?: boolean;
}

/** For a folder without a tsconfig. Bundler resolution finds every style of import. */
const DEFAULT_OPTIONS = { target: 'esnext', module: 'preserve', moduleResolution: 'bundler' };

/** "Cannot read file": an `extends` that is not there. */
const MISSING_BASE = [5083, 6053];

/** A path as the compiler spells it. */
export function compilerPath(...parts: string[]): string {
  return resolve(...parts).replaceAll('\\', '/');
}

/** The tsconfig that `-p` names: a file, or a folder that has one. */
export function namedConfig(project: string, disk: Disk = ts.sys): string {
  const isFolder = disk.directoryExists(project);
  const path = compilerPath(isFolder ? join(project, 'tsconfig.json') : project);
  if (!disk.fileExists(path)) throw new ProjectError(`there is no ${displayPath(path)}`);
  return path;
}

export function nearestConfig(directory: string): string | undefined {
  return ts.findConfigFile(compilerPath(directory), (path) => ts.sys.fileExists(path));
}

/** A project and all that it refers to, as `tsc -b` would build them. */
export function loadConfigs(path: string, disk: Disk = ts.sys): ProjectConfig[] {
  const configs = new Map<string, ProjectConfig>();
  const visit = (next: string): void => {
    if (configs.has(next)) return;
    const config = loadConfig(next, disk);
    configs.set(next, config);
    for (const reference of config.references) visit(namedConfig(reference.path, disk));
  };
  visit(path);
  const all = [...configs.values()];
  return all.map((one) => ({
    ...one,
    sharesFolder: all.some((other) => other !== one && other.directory === one.directory),
  }));
}

/** Every TypeScript file below `directory`. */
export function defaultConfig(directory: string, disk: Disk = ts.sys): ProjectConfig {
  const json = { compilerOptions: DEFAULT_OPTIONS };
  const parsed = ts.parseJsonConfigFileContent(json, disk, directory);
  return { directory, fileNames: parsed.fileNames, options: parsed.options, references: [] };
}

function loadConfig(path: string, disk: Disk): ProjectConfig {
  const refuse = (diagnostic: ts.Diagnostic): never => {
    const reason = ts.flattenDiagnosticMessageText(diagnostic.messageText, ' ');
    throw new ProjectError(`${displayPath(path)} cannot be read: ${reason}`);
  };
  const directory = dirname(path);
  const file = ts.readConfigFile(path, (name) => disk.readFile(name));
  if (file.error) refuse(file.error);
  // Options that this compiler does not know are no error: the user's may be older or newer.
  const parsed = ts.parseJsonConfigFileContent(file.config, disk, directory, undefined, path);
  parsed.errors.filter(({ code }) => MISSING_BASE.includes(code)).forEach(refuse);
  const { fileNames, options, projectReferences: references = [] } = parsed;
  return { path, directory, fileNames, options, references };
}
