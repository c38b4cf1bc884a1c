import { existsSync, realpathSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { BuildError, deriveProject, displayPath, type DerivedProject } from '#codegen';
import {
  breakingChanges,
  changeText,
  createEncoder,
  type BreakingChange,
  type Encoder,
} from '#encoder';
import { formatIssue } from '#errors';
import { EXIT, UsageError, plural, parseOptions, print, printError } from '../command.js';
import type { Subcommand } from '../command.js';
import { withSnapshot, type GitSnapshot } from '../git-snapshot.js';

interface Version {
  readonly file: string;
  readonly name: string;
  readonly encoder: Encoder<unknown>;
}

interface Change extends BreakingChange {
  readonly file: string;
  readonly type: string;
  readonly direction: 'backward' | 'forward';
}

export const command: Subcommand = {
  help: `Usage: rowsmith breaking [options]

Lists what each @encoder type cannot read, or would drop, of the data that it stored at a git ref.
It runs none of your code, and touches neither the work tree nor the index.

Options:
  --against <ref>       A branch, a tag or a commit (default: HEAD)
  --forward             Also ask whether the older types can read the newer data
  --json                Print the result as JSON
  -p, --project <path>  The tsconfig, or its folder (default: the nearest; none is needed)`,

  run(args) {
    const { values, positionals } = parseOptions(args, {
      against: { type: 'string', default: 'HEAD' },
      forward: { type: 'boolean', default: false },
      json: { type: 'boolean' },
      project: { type: 'string', short: 'p' },
    });
    if (positionals.length > 0) throw new UsageError(`name a ref as --against ${positionals[0]}`);
    const { against, forward } = values;
    const place = placeOf(values.project);
    const [newer, older] = withSnapshot(place.folder, against, (snapshot) => [
      versionsOf(deriveProject('.', place.tsconfig)),
      olderVersions(snapshot, against, place),
    ]);
    const changes = older.flatMap((old) => changesOf(old, successorOf(old, older, newer), forward));

    if (values.json) {
      print(JSON.stringify({ against, types: older.length, changes }, null, 2));
    } else {
      for (const change of changes) {
        const direction =
          change.direction === 'forward' ? ' (forward: the older type reads the newer data)' : '';
        print(`${change.file}#${change.type}${direction}: ${formatIssue(change)}`);
      }
      const found = plural(changes.length, 'breaking change');
      const broken = new Set(changes.map(({ file, type }) => `${file}#${type}`)).size;
      print(`${found} in ${plural(broken || older.length, 'type')}, against ${against}.`);
    }
    return Promise.resolve(changes.length > 0 ? EXIT.faulty : EXIT.fine);
  },
};

interface Place {
  readonly folder: string;
  /** Without it, the nearest one is used. */
  readonly tsconfig?: string;
}

/** By its real path, since a link in the snapshot could lead back to today's files. */
function placeOf(project: string | undefined): Place {
  if (project === undefined) return { folder: process.cwd() };
  if (!existsSync(project)) throw new UsageError(`there is no ${project}`);
  const path = realpathSync(project);
  const tsconfig = statSync(path).isDirectory() ? join(path, 'tsconfig.json') : path;
  return { folder: dirname(tsconfig), tsconfig };
}

function versionsOf(
  { types, problems }: DerivedProject,
  pathOf = (file: string): string => file,
): Version[] {
  if (problems.length > 0)
    throw new BuildError(problems.map((problem) => ({ ...problem, file: pathOf(problem.file) })));
  return types.map(({ file, name, shape }) => ({
    file: displayPath(pathOf(file)),
    name,
    encoder: createEncoder(name, shape),
  }));
}

function olderVersions(
  { copyOf, originalOf, isBorrowed }: GitSnapshot,
  ref: string,
  { folder, tsconfig }: Place,
): Version[] {
  // A tsconfig may be newer than the ref.
  const hadConfig = tsconfig !== undefined && existsSync(copyOf(tsconfig));
  const derived = deriveProject(copyOf(folder), hadConfig ? copyOf(tsconfig) : undefined);

  const borrowed = [...derived.filesRead]
    .map(originalOf)
    .filter((file) => isBorrowed(file) && !/\.encoders\.[cm]?ts$/.test(file));
  if (borrowed.length > 0) {
    const others = borrowed.length > 1 ? ` and ${plural(borrowed.length - 1, 'other file')}` : '';
    printError(
      `warning: ${ref} lacks ${displayPath(borrowed[0])}${others}, so changes there are not seen`,
    );
  }
  if (derived.problems.length > 0) printError(`rowsmith: the types at ${ref} cannot be encoded:`);
  return versionsOf(derived, originalOf);
}

/** The type of the same name in the same file, or else the only one that has moved. */
function successorOf(
  old: Version,
  older: readonly Version[],
  newer: readonly Version[],
): Version | undefined {
  const namesakes = newer.filter(({ name }) => name === old.name);
  const moved = namesakes.filter(
    ({ file }) => !older.some((other) => other.file === file && other.name === old.name),
  );
  return (
    namesakes.find(({ file }) => file === old.file) ?? (moved.length === 1 ? moved[0] : undefined)
  );
}

function changesOf(old: Version, now: Version | undefined, isForward: boolean): Change[] {
  const { file, name: type } = now ?? old;
  const label = (direction: Change['direction'], changes: BreakingChange[]): Change[] =>
    changes.map((change) => ({ file, type, direction, ...change }));
  if (!now) {
    const message = 'had an encoder, and now has none to read its data; tag it @encoder';
    const lost = { path: [], message, older: type, newer: undefined, tag: '@encoder' };
    return label('backward', [{ code: 'unsupported_type', ...lost }]);
  }
  return [
    ...label('backward', breakingChanges(old.encoder, now.encoder)),
    ...label('forward', isForward ? breakingChanges(now.encoder, old.encoder).map(asForward) : []),
  ];
}

/** It was found with the types swapped, and a tag cannot be added to a type that is already deployed. */
function asForward(change: BreakingChange): BreakingChange {
  const { older, newer, tag, message } = change;
  const problem = message.slice(
    changeText(older, newer).length,
    tag ? message.lastIndexOf('; ') : undefined,
  );
  return { ...change, tag: undefined, message: changeText(newer, older) + problem };
}
