import type { ts } from 'ts-morph';
import { locateOffset, problemAt, type Problem } from '../problem.js';

const warnings = new WeakMap<ts.SourceFile, Problem | undefined>();

/**
 * In proto2 and in editions, protobuf-es declares an unset field as present, and keeps its default
 * on the message's prototype. An encoder sees only the default. The generated comments tell which.
 */
export function presenceWarning(declaration: ts.Node): Problem | undefined {
  const file = declaration.getSourceFile();
  if (!warnings.has(file)) warnings.set(file, warningFor(file));
  return warnings.get(file);
}

function warningFor(file: ts.SourceFile): Problem | undefined {
  const syntax = /^\/\/ @generated from file .*\b(syntax proto2|edition \d+)\)$/m.exec(
    file.text.slice(0, 4096),
  )?.[1];
  if (!syntax) return undefined;
  const message = `This file has ${syntax}: a scalar field that is unset is stored as its default, and is set when it is read back.`;
  const remedy =
    'Where that matters, declare a codec that stores the message with toBinary and fromBinary.';
  return problemAt(locateOffset(file, 0), { message, remedy });
}
