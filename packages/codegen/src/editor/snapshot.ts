import type { ts } from 'ts-morph';
import { cached } from '../cached.js';
import { Derivation } from '../derive/derivation.js';
import type { Root } from '../derive/model.js';
import { emitFile, type EmittedFile } from '../emit/file.js';
import type { Diagnostic } from '../problem.js';
import { headerOf } from '../project/outputs.js';
import type { TagConfig } from '../project/tag-config.js';

/** What the generator makes of one source file. */
export interface FileOutcome {
  readonly roots: readonly Root[];
  readonly problems: readonly Diagnostic[];
  readonly warnings: readonly Diagnostic[];
  /** Absent if the file has no encoder, or has a problem. */
  readonly emitted: EmittedFile | undefined;
}

/** A project at one moment. Each of its files is derived only once, and only when asked for. */
export class ProjectSnapshot {
  readonly program: ts.Program;
  /** Those of the config, the beans and the codecs, which every file shares. */
  readonly sharedProblems: readonly Diagnostic[];
  readonly #derivation: Derivation;
  readonly #outcomes = new Map<string, FileOutcome>();

  constructor(program: ts.Program, tags: TagConfig) {
    this.program = program;
    this.#derivation = new Derivation(program, tags);
    this.sharedProblems = this.#derivation.takeDiagnostics().problems;
  }

  /** The files that the config's `@encoder` lines name. */
  get namedFiles(): ReadonlySet<string> {
    return this.#derivation.tags.selectors.namedFiles;
  }

  outcomeOf(source: string): FileOutcome {
    return cached(this.#outcomes, source, () => this.#derive(source));
  }

  #derive(source: string): FileOutcome {
    const roots = this.#derivation.rootsOf(source);
    const { problems, warnings } = this.#derivation.takeDiagnostics();
    const builds = roots.length > 0 && problems.length + this.sharedProblems.length === 0;
    return {
      roots,
      problems,
      warnings,
      emitted: builds ? emitFile(headerOf(source), roots) : undefined,
    };
  }
}
