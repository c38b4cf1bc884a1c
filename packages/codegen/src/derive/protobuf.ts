import type { ts } from 'ts-morph';
import { locateNode, problemAt, type Problem } from '../problem.js';

/**
 * In proto2 and in editions, protobuf-es declares an unset field as present, and keeps its default
 * on the message's prototype. An encoder sees only the default. The generated comments tell which.
 */
export function presenceWarning(declaration: ts.Node): Problem | undefined {
  const file = declaration.getSourceFile();
  const syntax = /^\/\/ @generated from file .*\b(syntax proto2|edition \d+)\)$/m.exec(
    file.text.slice(0, 4096),
  )?.[1];
  if (!syntax) return undefined;
  const message = `This file has ${syntax}: a scalar field that is unset is stored as its default, and is set when it is read back.`;
  const remedy =
    'Where that matters, declare a codec that stores the message with toBinary and fromBinary.';
  return problemAt({ ...locateNode(declaration), line: 1, column: 1 }, { message, remedy });
}
