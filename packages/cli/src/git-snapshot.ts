// Copies a commit's sources to a temporary folder. It only reads git's objects, so no hook or
// filter runs, and the index stays as it is.
import { spawnSync } from 'node:child_process';
import { existsSync, lstatSync, mkdirSync, mkdtempSync, readdirSync } from 'node:fs';
import { realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, isAbsolute, join, parse, relative, resolve, sep } from 'node:path';
import { UsageError } from './command.js';

export interface GitSnapshot {
  /** Where a path of the work tree is in the snapshot. */
  readonly copyOf: (path: string) => string;
  readonly originalOf: (copy: string) => string;
  /** Whether git has no old version of a project file, so that today's stands in for it. */
  readonly isBorrowed: (path: string) => boolean;
}

const SOURCE = /\.([cm]?[jt]sx?|json)$/;
const [SYMLINK, SUBMODULE] = ['120000', '160000'];

/** Of the repository that holds the folder `within`. */
export function withSnapshot<T>(within: string, ref: string, use: (snapshot: GitSnapshot) => T): T {
  const root = realpathSync(git(within, ['rev-parse', '--show-toplevel']).toString().trimEnd());
  // The suffix would become part of a search such as `:/text`, so it is added in a second step.
  const verify = (name: string): string =>
    git(root, ['rev-parse', '--verify', '--end-of-options', name], `git knows no commit ${ref}`)
      .toString()
      .trim();
  const commit = verify(`${verify(ref)}^{commit}`);

  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'rowsmith-')));
  const drive = parse(root).root;
  const copyOf = (path: string): string => join(folder, relative(drive, resolve(path)));
  const originalOf = (copy: string): string =>
    isWithin(folder, copy) ? join(drive, relative(folder, copy)) : resolve(copy);
  try {
    const borrowed = fill(root, commit, copyOf, within);
    const isBorrowed = (path: string): boolean =>
      !isInstalled(relative(root, path)) && borrowed.some((place) => isWithin(place, path));
    return use({ copyOf, originalOf, isBorrowed });
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Gives the paths that are links to the work tree. */
function fill(
  root: string,
  commit: string,
  copyOf: GitSnapshot['copyOf'],
  within: string,
): string[] {
  const entries = listed(root, ['ls-tree', '-r', '-z', commit]).flatMap((line) => {
    const [mode, , id] = line.split(/[ \t]/, 3);
    const name = line.slice(line.indexOf('\t') + 1);
    const path = join(root, name);
    return isWithin(root, path) && !isInstalled(name) ? [{ mode, id, path }] : [];
  });
  const ignored = ['ls-files', '-z', '--others', '--ignored', '--exclude-standard', '--directory'];
  const borrowed = [
    ...entries.filter(({ mode }) => mode === SUBMODULE).map(({ path }) => path),
    ...listed(root, ignored).flatMap((name) => (isInstalled(name) ? [] : resolve(root, name))),
  ];

  const links = new Map<string, string>();
  const wanted = entries.filter(
    ({ mode, path }) => mode === SYMLINK || (mode !== SUBMODULE && SOURCE.test(path)),
  );
  const folders = new Set([root]);
  for (const [at, content] of blobs(root, wanted).entries()) {
    const { mode, path } = wanted[at];
    for (let up = dirname(path); !folders.has(up); up = dirname(up)) folders.add(up);
    mkdirSync(dirname(copyOf(path)), { recursive: true });
    if (mode === SYMLINK) links.set(path, content.toString());
    else writeFileSync(copyOf(path), content);
  }

  for (const path of borrowed) if (!links.has(path)) links.set(path, path);
  for (const path of [...folders].flatMap(packagesIn)) {
    // A workspace's package is a link into the repository, and must lead to its old sources.
    const real = realpathSync(path);
    const isOwn = isWithin(root, real) && !isInstalled(relative(root, real));
    links.set(path, isOwn ? copyOf(real) : real);
  }
  // Imports and `extends` may reach above the repository.
  for (let below = root; below !== dirname(below); below = dirname(below))
    for (const path of childrenOf(dirname(below))) if (path !== below) links.set(path, path);

  // Every folder comes before any link, so that nothing is written through one.
  for (const path of [root, within, ...[...links.keys()].map(dirname)])
    mkdirSync(copyOf(path), { recursive: true });
  const isTaken = (path: string): boolean =>
    lstatSync(copyOf(path), { throwIfNoEntry: false }) !== undefined;
  const standIns = borrowed.filter((path) => !isTaken(path));
  for (const [path, target] of links)
    if (!isTaken(path)) symlinkSync(target, copyOf(path), 'junction');
  return standIns;
}

function packagesIn(folder: string): string[] {
  return childrenOf(join(folder, 'node_modules'))
    .flatMap((path) => (parse(path).base.startsWith('@') ? childrenOf(path) : path))
    .filter((path) => existsSync(path));
}

/** None for what is no folder, or may not be listed. */
function childrenOf(folder: string): string[] {
  try {
    return readdirSync(folder).map((name) => join(folder, name));
  } catch {
    return [];
  }
}

function isInstalled(name: string): boolean {
  return name.split(/[\\/]/).includes('node_modules');
}

function isWithin(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way.split(sep)[0] !== '..' && !isAbsolute(way);
}

function blobs(root: string, entries: readonly { id: string }[]): Buffer[] {
  const ids = entries.map(({ id }) => `${id}\n`).join('');
  const output = git(root, ['cat-file', '--batch'], undefined, ids);
  let end = -1;
  return entries.map(({ id }) => {
    const start = output.indexOf('\n', end + 1) + 1;
    const size = Number(output.toString('latin1', end + 1, start).split(' ')[2]);
    if (Number.isNaN(size)) throw new UsageError(`git lacks the object ${id}; fetch it`);
    end = start + size;
    return output.subarray(start, end);
  });
}

function listed(root: string, args: readonly string[]): string[] {
  return git(root, args).toString().split('\0').slice(0, -1);
}

function git(cwd: string, args: readonly string[], failure?: string, input = ''): Buffer {
  const { error, status, stdout, stderr } = spawnSync(
    'git',
    ['--no-optional-locks', '-c', 'core.fsmonitor=', ...args],
    { cwd, input, maxBuffer: Infinity },
  );
  if (error) throw new UsageError(`git cannot be run: ${error.message}`);
  if (status !== 0) throw new UsageError(failure ?? `git failed: ${stderr.toString().trim()}`);
  return stdout;
}
