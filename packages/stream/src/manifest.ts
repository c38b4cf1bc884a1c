// What a checkpoint says of the job that it belongs to. It is the same JSON on both engines.
import { createHash, randomUUID } from 'node:crypto';
import type { RowType } from '#dataset';
import { resolved, type Shape } from '#encoder';
import { SchemaError } from '#errors';
import { parseSchema } from '#schema';
import type { Timeout } from './group-state.js';
import { hasSameKeyText, keyNamesOf, keyTypeOf } from './keys.js';
import type { Pipeline } from './pipeline.js';
import { incompatibleJob, incompatibleState, unreadable } from './errors.js';
import { versionsUpTo, type Version } from './versions.js';

/** It covers all that a checkpoint holds. A release that raises it must migrate the earlier ones. */
const FORMAT = 1;

export interface Manifest {
  readonly format: number;
  /** The output folder is marked with it. */
  readonly id: string;
  readonly sink: string;
  readonly state?: StateManifest | undefined;
  readonly source: string;
  readonly sourceName?: string | undefined;
}

interface StateManifest {
  /** The key's type, as DDL. */
  readonly key: string;
  /** Only of a key of several fields. */
  readonly keyNames?: readonly string[] | undefined;
  readonly timeout: Timeout;
  readonly versions: readonly Version[];
  /** Of the key's and the state's types, since a narrower type can have the same schema. */
  readonly fingerprint: string;
}

/** A checkpoint's manifest, and how much of it the rest of the checkpoint depends on. */
export interface StoredManifest {
  readonly manifest: Manifest;
  readonly hasBatches: boolean;
  /** No key's state is of a later version than this. */
  readonly newestVersion: number;
}

export function parseManifest(text: string, checkpoint: string): Manifest {
  let manifest: Partial<Manifest> | null = null;
  try {
    manifest = JSON.parse(text) as Partial<Manifest> | null;
  } catch {
    // It is reported as having no format.
  }
  // A manifest without a source is from a release that could read only files.
  if (manifest?.format === FORMAT)
    return { ...manifest, source: manifest.source ?? 'files' } as Manifest;
  const isNewer = (manifest?.format ?? 0) > FORMAT;
  const message = isNewer
    ? `it has format ${manifest?.format}, and this rowsmith knows only ${FORMAT}`
    : 'its manifest is damaged';
  throw unreadable(checkpoint, message, isNewer ? ['Upgrade rowsmith.'] : []);
}

/**
 * The manifest that the job will run with, which is the stored one itself if nothing has changed.
 * Before it takes the place of another, every stored state must be checked.
 */
export function manifestFor(pipeline: Pipeline, stored?: StoredManifest): Manifest {
  const step = pipeline.stateful?.step;
  const binding = stored?.hasBatches ? stored : undefined;
  const changes = binding ? forbiddenChanges(binding.manifest, pipeline) : [];
  if (changes.length > 0) throw incompatibleJob(changes);
  const state = step && {
    key: keyTypeOf(step.key),
    keyNames: keyNamesOf(step.key),
    timeout: step.timeout,
    versions: upgradedVersions(step.state, binding),
    fingerprint: fingerprintOf([step.key.shape, step.state.shape]),
  };
  const before = stored?.manifest;
  const id = before?.id ?? randomUUID();
  const { source, sink } = pipeline;
  const manifest: Manifest = {
    format: FORMAT,
    id,
    sink: sink.kind,
    state,
    source: source.kind,
    sourceName: source.name,
  };
  return before && JSON.stringify(before) === JSON.stringify(manifest) ? before : manifest;
}

function forbiddenChanges(
  { source, sourceName, sink, state }: Manifest,
  pipeline: Pipeline,
): string[] {
  const step = pipeline.stateful?.step;
  const change = (what: string, before: string, now: string): string[] =>
    before === now ? [] : [`${what} ${before}, and that cannot change to ${now}`];
  const { kind, name = kind } = pipeline.source;
  const changes = [
    ...(source === kind
      ? change('the job read', sourceName ?? name, name)
      : change('the job read from', source, kind)),
    ...change('the job wrote to', sink, pipeline.sink.kind),
    ...change('the job had', state ? 'state' : 'no state', step ? 'state' : 'no state'),
  ];
  if (!state || !step) return changes;

  const key = keyTypeOf(step.key);
  const [before, now] = parseSchema(`before ${state.key}, now ${key}`).fields;
  if (!hasSameKeyText(before.type, now.type))
    changes.push(...change('the key was', state.key, key));
  // A field may be renamed, but one that has moved would get the states of another's values.
  const [old, names] = [state.keyNames ?? [], keyNamesOf(step.key) ?? []];
  if (names.some((name, at) => old.includes(name) && old[at] !== name))
    changes.push(
      ...change("the key's fields were", `(${old.join(', ')})`, `(${names.join(', ')})`),
    );
  return [...changes, ...change('the timeout was', state.timeout, step.timeout)];
}

export function upgradedVersions(
  state: RowType,
  stored: StoredManifest | undefined,
): readonly Version[] {
  try {
    return versionsUpTo(state, stored?.manifest.state?.versions ?? [], stored?.newestVersion);
  } catch (error) {
    if (!(error instanceof SchemaError)) throw error;
    throw incompatibleState(`the checkpoint's state does not fit ${state.name}`, error.issues);
  }
}

/** One that changes for no reason costs only a check of the states. */
function fingerprintOf(shapes: readonly Shape[]): string {
  const seen = new Map<object, number>();
  const json = JSON.stringify(shapes, (_, value: unknown) => {
    if (typeof value === 'bigint') return `${value}n`;
    if (typeof value !== 'object' || value === null) return value;
    const isLazy = 'resolve' in value && typeof value.resolve === 'function';
    const part = isLazy ? resolved(value as Shape) : value;
    return seen.get(part) ?? (seen.set(part, seen.size), part);
  });
  return createHash('sha256').update(json).digest('hex').slice(0, 32);
}
