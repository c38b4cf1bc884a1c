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
  // Folders rather than files, because editors save by renaming, and a missing import may appear.
  const watchers = new Map<string, FSWatcher>();
  let projectFolders: string[] = [];
  let compiler = new Compiler();
  let timer: NodeJS.Timeout | undefined;
  run();

  function run(): void {
    let outcome: () => GenerateResult;
    try {
      const selection = selectFiles(options.files ?? [], options.project);
      projectFolders = [...selection.keys()].map(({ directory }) => directory);
      const result = generateFor(selection, compiler, options);
      outcome = () => result;
    } catch (error) {
      // With nothing to watch, the command itself was wrong.
      if (projectFolders.length === 0) throw error;
      outcome = () => {
        throw error;
      };
    }

    const imported = [...compiler.filesRead].filter((file) => !file.includes('/node_modules/'));
    const folders = [...projectFolders.flatMap(foldersBelow), ...imported.map(dirname)];
    const added = folders.filter((folder) => add(resolve(folder)));
    // A file may have changed before its folder was watched.
    if (added.length > 0) schedule();
    listener(outcome);
  }

  function add(folder: string): boolean {
    if (watchers.has(folder) || !existsSync(folder)) return false;
    const watcher = watchPath(folder, (_, name) => onChange(folder, name ?? ''));
    watcher.on('error', () => remove(folder));
    watchers.set(folder, watcher);
    return true;
  }

  function remove(folder: string): void {
    watchers.get(folder)?.close();
    watchers.delete(folder);
  }

  function onChange(folder: string, name: string): void {
    const path = join(folder, name);
    const isFolder =
      watchers.has(path) || extname(name) === '' || subfoldersOf(folder).includes(path);
    if (!isFolder && !IS_INPUT.test(name)) return;
    // A folder that was deleted and made again is a new one to the system.
    for (const watched of isFolder ? [...watchers.keys()] : []) {
      if (watched !== folder && join(watched, '/').startsWith(join(path, '/'))) remove(watched);
    }
    // A tsconfig or a package.json can change how unchanged text is parsed.
    if (/^(tsconfig.*|package)\.json$/.test(name)) compiler = new Compiler();
    schedule();
  }

  function schedule(): void {
    clearTimeout(timer);
    timer = setTimeout(run, SETTLE_MILLIS);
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
