import { existsSync, readdirSync, watch as watchPath, type FSWatcher } from 'node:fs';
import { dirname, extname, join, resolve } from 'node:path';
import { generateFor, type GenerateOptions, type GenerateResult } from './generate.js';
import { Compiler } from './project/program.js';
import { selectFiles } from './project/selection.js';

/** An editor's save is several events. */
const SETTLE_MILLIS = 60;

const IS_INPUT = /\.(tsx|[cm]?ts|json)$/;

/** `outcome` returns the result of a run, or throws what the run threw. */
export type WatchListener = (outcome: () => GenerateResult) => void;

/** Generates now, and again after each change to a file that could matter. It never stops by itself. */
export function watch(options: GenerateOptions, listener: WatchListener): void {
  new Watcher(options, listener).run();
}

class Watcher {
  readonly #options: GenerateOptions;
  readonly #listener: WatchListener;
  /** Folders rather than files, because editors save by renaming, and a missing import may appear. */
  readonly #watchers = new Map<string, FSWatcher>();
  #projectFolders: string[] = [];
  #compiler = new Compiler();
  #timer: NodeJS.Timeout | undefined;

  constructor(options: GenerateOptions, listener: WatchListener) {
    this.#options = options;
    this.#listener = listener;
  }

  run(): void {
    let outcome: () => GenerateResult;
    try {
      const selection = selectFiles(this.#options.files ?? [], this.#options.project);
      this.#projectFolders = [...selection.keys()].map(({ directory }) => directory);
      const result = generateFor(selection, this.#compiler, this.#options);
      outcome = () => result;
    } catch (error) {
      // With nothing to watch, the command itself was wrong.
      if (this.#projectFolders.length === 0) throw error;
      outcome = () => {
        throw error;
      };
    }

    const imported = [...this.#compiler.filesRead].filter(
      (file) => !file.includes('/node_modules/'),
    );
    const folders = [...this.#projectFolders.flatMap(foldersBelow), ...imported.map(dirname)];
    const added = folders.filter((folder) => this.#add(resolve(folder)));
    // A file may have changed before its folder was watched.
    if (added.length > 0) this.#schedule();
    this.#listener(outcome);
  }

  #add(folder: string): boolean {
    if (this.#watchers.has(folder) || !existsSync(folder)) return false;
    const watcher = watchPath(folder, (_, name) => this.#onChange(folder, name ?? ''));
    this.#watchers.set(
      folder,
      watcher.on('error', () => this.#remove(folder)),
    );
    return true;
  }

  #remove(folder: string): void {
    this.#watchers.get(folder)?.close();
    this.#watchers.delete(folder);
  }

  #onChange(folder: string, name: string): void {
    const path = join(folder, name);
    const isFolder =
      this.#watchers.has(path) || extname(name) === '' || subfoldersOf(folder).includes(path);
    if (!isFolder && !IS_INPUT.test(name)) return;
    // A folder that was deleted and made again is a new one to the system.
    for (const watched of isFolder ? [...this.#watchers.keys()] : []) {
      if (watched !== folder && join(watched, '/').startsWith(join(path, '/')))
        this.#remove(watched);
    }
    // A tsconfig or a package.json can change how unchanged text is parsed.
    if (/^(tsconfig.*|package)\.json$/.test(name)) this.#compiler = new Compiler();
    this.#schedule();
  }

  #schedule(): void {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.run(), SETTLE_MILLIS);
  }
}

function foldersBelow(folder: string): string[] {
  return [folder, ...subfoldersOf(folder).flatMap(foldersBelow)];
}

function subfoldersOf(folder: string): string[] {
  try {
    return readdirSync(folder, { withFileTypes: true })
      .filter(
        (entry) =>
          entry.isDirectory() && entry.name !== 'node_modules' && !entry.name.startsWith('.'),
      )
      .map(({ name }) => join(folder, name));
  } catch {
    // It went away, or is not ours to read.
    return [];
  }
}
