import { createReadStream, createWriteStream, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { coreOf, createEncoder, type Encoder, type EncoderCore, type Shape } from '#encoder';
import { partsAt, type StoredPart } from '#files';
import { isNotFound, locate, parseLocation } from '#store';
import { UsageError } from './command.js';
import { localStats } from './local-stats.js';
import { asUsage } from './read-flags.js';

// What a command's arguments name: a type, or data.

const TYPE_REFERENCE = /^(.+\.(?:tsx|[cm]?ts))(?:#(.*))?$/s;

export function isTypeReference(text: string): boolean {
  return TYPE_REFERENCE.test(text);
}

export interface NamedType {
  /** Runs none of the user's code: a class or a codec's type stays in its stored form. */
  readonly core: EncoderCore<unknown>;
  readonly encoder: Encoder<unknown>;
  readonly nameOf: (shape: Shape) => string | undefined;
}

export async function typeNamed(
  reference: string,
  project: string | undefined,
): Promise<NamedType> {
  if (parseLocation(reference).scheme) throw new UsageError('a type must be in a local file');
  const [, file = 'model.ts', name = ''] = TYPE_REFERENCE.exec(reference) ?? [];
  if (name === '') throw new UsageError(`name a type in a file, as in ${file}#Order`);
  const { deriveType } = await import('#codegen');
  const { shape, nameOf } = deriveType(file, name, project);
  const encoder = createEncoder(name, shape);
  return { core: coreOf(encoder), encoder, nameOf };
}

/** A file's name, up to its first dot. */
export function stemOf(path: string): string {
  return basename(locate(path).path).replace(/\..*/, '');
}

/** `-` is standard input. That and any other pipe is saved first, since inference reads it twice. */
export async function dataNamed(path: string): Promise<StoredPart[]> {
  // Unlike a signal's own ending, an exit removes what is half written.
  process.once('SIGINT', () => process.exit(130));
  process.once('SIGTERM', () => process.exit(143));
  if (path === '-' || localStats(path)?.isFIFO()) {
    const folder = mkdtempSync(join(tmpdir(), 'rowsmith-'));
    process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
    const input = path === '-' ? process.stdin : createReadStream(path);
    const copy = join(folder, 'input');
    await pipeline(input, createWriteStream(copy));
    const [saved] = await partsAt(copy, {});
    return [{ ...saved, file: path === '-' ? 'stdin' : path, outer: undefined }];
  }
  const { store, path: name, file } = asUsage(() => locate(path));
  // A URL's query may be signed.
  const missing = new UsageError(`there is no ${store.isRemote ? name : path}`);
  const parts = await partsAt(path, {}).catch((error: unknown) => {
    throw isNotFound(error) ? missing : error;
  });
  if (!file) return parts;
  // Progress is shown as a share of the size.
  const info = await store.stat(name);
  if (!info) throw missing;
  return parts.map((part) => ({ ...part, content: { ...part.content, info } }));
}
