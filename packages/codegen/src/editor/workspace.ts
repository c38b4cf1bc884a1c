import { cached } from '../cached.js';
import { defaultConfig, loadConfigs, type ProjectConfig } from '../project/config.js';
import { Compiler } from '../project/program.js';
import { TagConfigs } from '../project/tag-configs.js';
import { CHANGE, CachedDisk } from './cached-disk.js';
import { ProjectSnapshot } from './snapshot.js';
import type { TagConfig } from '../project/tag-config.js';

/** A tsconfig and the projects that it refers to, kept from one edit to the next. */
export class Workspace {
  readonly disk = new CachedDisk();
  readonly #load: () => ProjectConfig[];
  #compiler = new Compiler(this.disk);
  #configs: ProjectConfig[] | undefined;
  readonly #tags = new Map<ProjectConfig, TagConfig>();
  /** The last one of each project. An outdated one still spares the next from resolving imports. */
  readonly #snapshots = new Map<ProjectConfig, { snapshot: ProjectSnapshot; key: string }>();
  #version = 0;

  /** Without a tsconfig, the project is all of `folder`. */
  constructor(tsconfig: string | undefined, folder: string) {
    this.#load = () =>
      tsconfig === undefined
        ? [defaultConfig(folder, this.disk)]
        : loadConfigs(tsconfig, this.disk);
  }

  /** Takes in what has changed on the disk, and the text that an editor has for `file`. */
  refresh(file: string, text: string): void {
    const change = this.disk.refresh(file, text);
    if (change >= CHANGE.text) this.#version++;
    if (change >= CHANGE.layout) {
      this.#configs = undefined;
      this.#tags.clear();
      this.#snapshots.clear();
    }
    if (change >= CHANGE.settings) this.#compiler = new Compiler(this.disk);
  }

  get configs(): readonly ProjectConfig[] {
    return (this.#configs ??= this.#load());
  }

  /** The project that `generate` takes a file to belong to. */
  projectOf(file: string): ProjectConfig | undefined {
    return this.configs.find(({ fileNames }) => fileNames.includes(file));
  }

  tagsOf(config: ProjectConfig): TagConfig {
    return cached(this.#tags, config, () => new TagConfigs(this.disk).of(config));
  }

  snapshotOf(config: ProjectConfig, extraFiles: readonly string[]): ProjectSnapshot {
    const key = JSON.stringify([this.#version, extraFiles]);
    const last = this.#snapshots.get(config);
    if (last?.key === key) return last.snapshot;
    const program = this.#compiler.createProgram(config, extraFiles, last?.snapshot.program);
    const snapshot = new ProjectSnapshot(program, this.tagsOf(config));
    this.#snapshots.set(config, { snapshot, key });
    return snapshot;
  }
}
