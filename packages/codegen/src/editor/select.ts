// Chooses which of a project's diagnostics are shown in one file.
import { basename } from 'node:path';
import type { ts } from 'ts-morph';
import { obstacleAt } from '../generate.js';
import type { Diagnostic } from '../problem.js';
import { outputPath } from '../project/outputs.js';
import { TAG_CONFIG } from '../project/tag-config.js';
import { FILE_START, findingOf, firstEncoderSpan, type Finding } from './findings.js';
import type { ProjectSnapshot } from './snapshot.js';
import { leftOver, staleInImport, staleInSource } from './stale.js';

/** The findings of the file's own encoders, beans and codecs. `hasRival`: another source has its output. */
export function ownFindings(
  snapshot: ProjectSnapshot,
  file: ts.SourceFile,
  hasRival: boolean,
  withWarnings: boolean,
): Finding[] {
  const { roots, problems, warnings, emitted } = snapshot.outcomeOf(file.fileName);
  // What the parser made of a broken import is not what was meant, so nor is what follows from it.
  if (problems.some(({ isSyntax }) => isSyntax)) return [];

  const first = firstEncoderSpan(roots, file);
  const orphan = roots.length + problems.length === 0 ? leftOver(file) : [];
  const obstacle = roots.length > 0 ? obstacleAt(outputPath(file.fileName), hasRival) : undefined;
  // ESLint does not read the config, so its problems are shown wherever there is an encoder.
  const shared = snapshot.sharedProblems.filter((problem) =>
    basename(problem.file) === TAG_CONFIG
      ? roots.length + orphan.length > 0
      : problem.file === file.fileName,
  );
  const all = [...shared, ...problems, ...(obstacle ? [obstacle] : [])];
  const isSound = all.length === 0;
  return [
    ...all.map((problem) => findingOf(problem, 'problem', file, first)),
    ...(withWarnings ? warnings : []).map((warning) => findingOf(warning, 'warning', file, first)),
    ...(!isSound ? [] : emitted ? staleInSource(file, emitted) : orphan),
  ];
}

/** The findings of `user`'s encoders that lie in `file`. Skips the offsets in `taken`, and adds its own. */
export function userFindings(
  snapshot: ProjectSnapshot,
  file: ts.SourceFile,
  user: string,
  withWarnings: boolean,
  taken: Set<number>,
): Finding[] {
  const { problems, warnings, emitted } = snapshot.outcomeOf(user);
  const source = snapshot.program.getSourceFile(user);
  if (!source || problems.some(({ isSyntax }) => isSyntax)) return [];
  const claims = (start: number): boolean => {
    const isFree = !taken.has(start);
    taken.add(start);
    return isFree;
  };
  const isHere = ({ file: name, line, column }: Diagnostic): boolean =>
    name === file.fileName && claims(file.getPositionOfLineAndCharacter(line - 1, column - 1));
  return [
    ...problems.filter(isHere).map((problem) => findingOf(problem, 'problem', file, FILE_START)),
    ...(withWarnings ? warnings : [])
      .filter(isHere)
      .map((warning) => findingOf(warning, 'warning', file, FILE_START)),
    ...(emitted ? staleInImport(file, source, emitted) : []).filter(({ start }) => claims(start)),
  ];
}
