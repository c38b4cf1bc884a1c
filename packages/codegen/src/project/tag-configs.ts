import { dirname } from 'node:path';
import { ts } from 'ts-morph';
import { cached } from '../cached.js';
import { problemAt, type Complaint, type Problem } from '../problem.js';
import { compilerPath, loadConfigs, type ProjectConfig } from './config.js';
import type { Disk } from './disk.js';
import {
  TAG_CONFIG,
  patternOf,
  readTagConfig,
  type ConfigLine,
  type TagConfig,
} from './tag-config.js';

/** The configs of one run, which may span the projects of a monorepo. */
export class TagConfigs {
  readonly #byFolder = new Map<string, TagConfig>();
  /** For each line: what to say if no project finds a match for it, or nothing once one has. */
  readonly #unmatched = new Map<ConfigLine, Complaint | undefined>();
  readonly #disk: Disk;

  constructor(disk: Disk = ts.sys) {
    this.#disk = disk;
  }

  /**
   * A project's lines, the weakest first: those of the projects above that refer to it, then those
   * of the ones that it refers to, for their own types, and then its own.
   */
  of(project: ProjectConfig): TagConfig {
    const above = foldersAbove(project, this.#disk);
    const referenced =
      project.path === undefined
        ? []
        : loadConfigs(project.path, this.#disk).map(({ directory }) => directory);
    const borrowed = [...new Set(referenced)]
      .filter((folder) => folder !== project.directory && !above.includes(folder))
      .map((folder) => forOthers(this.#read(folder), folder));
    const all = [
      ...above.map((folder) => this.#read(folder)),
      ...borrowed,
      this.#read(project.directory),
    ];
    return {
      lines: all.flatMap(({ lines }) => lines),
      problems: all.flatMap(({ problems }) => problems),
    };
  }

  /** Notes which of its lines a project has found no match for. */
  audit({ lines }: TagConfig, unmatched: ReadonlyMap<ConfigLine, Complaint>): void {
    for (const line of lines) {
      const isOpen = !this.#unmatched.has(line) || this.#unmatched.get(line) !== undefined;
      this.#unmatched.set(line, isOpen ? unmatched.get(line) : undefined);
    }
  }

  /**
   * The lines of these folders' configs that match nothing. A wildcard that names no file may be
   * there for types to come, and so is only worth a warning.
   */
  unmatched(folders: readonly string[]): { errors: Problem[]; warnings: Problem[] } {
    const found = { errors: [] as Problem[], warnings: [] as Problem[] };
    for (const line of [...new Set(folders)].flatMap((folder) => this.#read(folder).lines)) {
      const complaint = this.#unmatched.get(line);
      const list = line.isWildcard && !line.file ? found.warnings : found.errors;
      if (complaint) list.push(problemAt(line.location, complaint));
    }
    return found;
  }

  #read(folder: string): TagConfig {
    return cached(this.#byFolder, folder, () => readTagConfig(folder, this.#disk));
  }
}

/** Those with a config, and a tsconfig that leads to the project, the outermost first. */
function foldersAbove({ path, directory }: ProjectConfig, disk: Disk): string[] {
  const folders: string[] = [];
  for (let folder = directory; folder !== dirname(folder);) {
    folder = dirname(folder);
    const [tags, tsconfig] = [TAG_CONFIG, 'tsconfig.json'].map((name) =>
      compilerPath(folder, name),
    );
    if (!disk.fileExists(tags) || !disk.fileExists(tsconfig)) continue;
    if (loadConfigs(tsconfig, disk).some((one) => one.path === path)) folders.unshift(folder);
  }
  return folders;
}

/** How a project's types are stored holds wherever they are used. Its encoders are its own to generate. */
function forOthers({ lines, problems }: TagConfig, folder: string): TagConfig {
  const borrowed = lines.map((line) => ({
    ...line,
    file: line.file ?? patternOf(`${folder}/**/*`),
    tags: line.tags.filter(({ name }) => name !== 'encoder'),
  }));
  return { lines: borrowed.filter(({ tags }) => tags.length > 0), problems };
}
