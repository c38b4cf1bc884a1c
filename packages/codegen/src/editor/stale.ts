// Findings for generated files that are missing, out of date or left over.
import type { ts } from 'ts-morph';
import { isTypeDeclaration } from '../derive/tags.js';
import type { EmittedFile } from '../emit/file.js';
import { outputPath, readIfPresent, sourceOf } from '../project/outputs.js';
import { changesSince, encoderNamesIn, isOfFirstRelease } from './changes.js';
import { FILE_START, firstEncoderSpan, pathFrom, spanOf, staleFinding } from './findings.js';
import type { Finding, Span } from './findings.js';

/** For the file that `emitted` is generated from. */
export function staleInSource(file: ts.SourceFile, emitted: EmittedFile): Finding[] {
  const output = outputPath(file.fileName);
  const [name, written] = [pathFrom(file.fileName, output), readIfPresent(output)];
  if (written === emitted.text) return [];
  const roots = [...emitted.roots.values()];
  const first = firstEncoderSpan(roots, file);
  if (written === undefined) return [staleFinding(first, `${name} has not been generated.`)];

  const stale = (span: Span, reason: string): Finding =>
    staleFinding(span, `${name} is out of date: ${reason}.`);
  const known = encoderNamesIn(written);
  const isNew = (type: ts.Node): boolean =>
    roots.some((root) => root.declaration === type.parent && !known.includes(root.name));
  // A type that changed itself is not reported again for a change in what it uses.
  const changed = new Map<ts.Node | undefined, ts.Node>();
  for (const { type, users } of changesSince(written, emitted, file)) {
    for (const user of users.map((one) => (one.getSourceFile() === file ? one : undefined)))
      if (user === type || !changed.has(user)) changed.set(user, type);
  }
  const gone = known.filter((one) => !roots.some((root) => root.name === one));
  const findings = [
    ...[...changed].map(([user, type]) =>
      stale(
        user ? spanOf(user) : first,
        `${type.getText()} ${isNew(type) ? 'has no encoder in it yet' : 'has changed'}`,
      ),
    ),
    ...gone.flatMap((one) => {
      // A type that was renamed is reported already, under its new name.
      const span = declarationNamed(file, [one]) ?? (changed.size === 0 && first);
      return span ? stale(span, `${one} has no @encoder any more`) : [];
    }),
  ];
  if (findings.length > 0 || isOfFirstRelease(written)) return findings;
  return [staleFinding(first, `${name} is out of date.`)];
}

/** For a file whose types another one, `source`, uses in its encoders. */
export function staleInImport(
  file: ts.SourceFile,
  source: ts.SourceFile,
  emitted: EmittedFile,
): Finding[] {
  const output = outputPath(source.fileName);
  const written = readIfPresent(output);
  if (written === undefined || written === emitted.text) return [];
  const name = pathFrom(file.fileName, output);
  return changesSince(written, emitted, source)
    .filter(({ type }) => type.getSourceFile() === file)
    .map(({ type }) =>
      staleFinding(spanOf(type), `${name} is out of date: ${type.getText()} has changed.`),
    );
}

/** For a file without an encoder, which may still have the generated file of one. */
export function leftOver(file: ts.SourceFile): Finding[] {
  const output = outputPath(file.fileName);
  const written = readIfPresent(output) ?? '';
  if (sourceOf(output, written) !== file.fileName) return [];
  const span = declarationNamed(file, encoderNamesIn(written)) ?? FILE_START;
  return [
    staleFinding(
      span,
      `${pathFrom(file.fileName, output)} is left over: its source has no @encoder.`,
    ),
  ];
}

function declarationNamed(file: ts.SourceFile, names: readonly string[]): Span | undefined {
  const found = file.statements.find(
    (node) => isTypeDeclaration(node) && names.includes(node.name?.text ?? ''),
  );
  return found && spanOf(found);
}
