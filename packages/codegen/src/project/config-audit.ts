import { problemAt, type Complaint, type Problem } from '../problem.js';
import type { ProjectConfig } from './config.js';
import { readTagConfig, type ConfigLine, type TagConfig } from './tag-config.js';

/** Finds the lines that match nothing in any of the projects that share their config. */
export class ConfigAudit {
  readonly #configs = new Map<string, TagConfig>();
  readonly #unmatched = new Map<TagConfig, ReadonlyMap<ConfigLine, Complaint>>();

  configOf({ directory }: ProjectConfig): TagConfig {
    const config = this.#configs.get(directory) ?? readTagConfig(directory);
    this.#configs.set(directory, config);
    return config;
  }

  add(config: TagConfig, unmatched: ReadonlyMap<ConfigLine, Complaint>): void {
    const before = this.#unmatched.get(config) ?? unmatched;
    this.#unmatched.set(config, new Map([...before].filter(([line]) => unmatched.has(line))));
  }

  /** A wildcard that names no file may be there for types to come, and so is only worth a warning. */
  unmatched(isOpenEnded: boolean): Problem[] {
    return [...this.#unmatched.values()]
      .flatMap((lines) => [...lines])
      .filter(([{ isWildcard, file }]) => (isWildcard && !file) === isOpenEnded)
      .map(([line, complaint]) => problemAt(line.location, complaint));
  }
}
