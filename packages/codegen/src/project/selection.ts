import { statSync } from 'node:fs';
import { dirname } from 'node:path';
import { cached } from '../cached.js';
import { ProjectError, displayPath } from '../problem.js';
import { compilerPath, defaultConfig, loadConfigs, namedConfig, nearestConfig } from './config.js';
import type { ProjectConfig } from './config.js';

/** The files to look at, each under the project that compiles it. */
export type FileSelection = Map<ProjectConfig, string[]>;

const TYPESCRIPT_FILE = /\.(tsx|[cm]?ts)$/;

export function selectFiles(
  files: readonly string[],
  project: string | undefined,
  here = compilerPath('.'),
): FileSelection {
  const selection: FileSelection = new Map();
  const selected = new Set<string>();
  const add = (config: ProjectConfig, file: string): void => {
    if (selected.has(file)) return;
    selected.add(file);
    cached(selection, config, () => []).push(file);
  };

  const loaded = new Map<string, ProjectConfig[]>();
  const configsFor = (directory: string): ProjectConfig[] => {
    const path = project === undefined ? nearestConfig(directory) : namedConfig(project);
    return cached(loaded, path ?? '', () =>
      path === undefined ? [defaultConfig(here)] : loadConfigs(path),
    );
  };

  if (files.length === 0) {
    for (const config of configsFor(here)) {
      // An empty entry still tells a watcher where to look.
      selection.set(config, []);
      for (const file of config.fileNames) if (TYPESCRIPT_FILE.test(file)) add(config, file);
    }
  }
  for (const file of files.map(checkedFile)) {
    const configs = configsFor(dirname(file));
    add(configs.find(({ fileNames }) => fileNames.includes(file)) ?? configs[0], file);
  }
  return selection;
}

function checkedFile(name: string): string {
  const file = compilerPath(name);
  const stats = statSync(file, { throwIfNoEntry: false });
  if (!stats) throw new ProjectError(`there is no ${displayPath(file)}`);
  if (stats.isDirectory()) {
    throw new ProjectError(`${name} is a folder; name files, or name a project with -p`);
  }
  if (!TYPESCRIPT_FILE.test(file)) throw new ProjectError(`${name} is not a TypeScript file`);
  return file;
}
