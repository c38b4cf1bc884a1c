// What a checkpoint says of the job that it belongs to. It is the same JSON on both engines.
import { createHash } from 'node:crypto';
import { jsonSchemaOf, schemaOf } from '#encoder';
import { FormatError, SchemaError, type Issue } from '#errors';
import type { Timeout } from './group-state.js';
import { keyFamily } from './keys.js';
import type { Pipeline } from './pipeline.js';
import type { StateStep } from './tracker.js';
import { versionsUpTo, type Version } from './versions.js';

/** It covers all that a checkpoint holds. A release that raises it must migrate the earlier ones. */
const FORMAT = 1;

export interface Manifest {
  readonly format: number;
  readonly sink: Pipeline['sink']['kind'];
  readonly state?: StateManifest | undefined;
}

interface StateManifest {
  /** The family of the key's type. */
  readonly key: string;
  readonly timeout: Timeout;
  readonly versions: readonly Version[];
  /** Of the key's and the state's types, since a narrower type can have the same schema. */
  readonly fingerprint: string;
}

const START_ANEW = 'To start again with no state, use a new checkpoint and a new output folder.';

export function parseManifest(text: string, checkpoint: string): Manifest {
  let manifest: Partial<Manifest> | null = null;
  try {
    manifest = JSON.parse(text) as Partial<Manifest> | null;
  } catch {
    // It is reported as having no format.
  }
  if (manifest?.format === FORMAT) return manifest as Manifest;
  const isNewer = (manifest?.format ?? 0) > FORMAT;
  const message = isNewer
    ? `it has format ${manifest?.format}, and this rowsmith knows only ${FORMAT}`
    : 'its manifest is damaged';
  throw unreadable(checkpoint, message, isNewer ? ['Upgrade rowsmith.'] : []);
}

/**
 * The manifest that the job will run with, which is `stored` itself if nothing has changed. Before
 * it takes the place of another, every stored state must be checked.
 */
export function manifestFor(pipeline: Pipeline, stored: Manifest | undefined): Manifest {
  const step = pipeline.stateful?.step;
  const changes = stored ? forbiddenChanges(stored, pipeline) : [];
  if (changes.length > 0) {
    const issues = changes.map((message): Issue => ({ code: 'conflict', path: [], message }));
    throw new SchemaError('the job does not fit its checkpoint', issues, {
      remedies: [START_ANEW],
    });
  }
  const state = step && {
    key: familyOf(step),
    timeout: step.timeout,
    versions: upgradedVersions(step, stored?.state?.versions ?? []),
    fingerprint: fingerprintOf(step),
  };
  const manifest = { format: FORMAT, sink: pipeline.sink.kind, state };
  return stored && JSON.stringify(stored) === JSON.stringify(manifest) ? stored : manifest;
}

function forbiddenChanges({ sink, state }: Manifest, pipeline: Pipeline): string[] {
  const step = pipeline.stateful?.step;
  const compared = [
    ['the job wrote to', sink, pipeline.sink.kind],
    ['the job had', state ? 'state' : 'no state', step ? 'state' : 'no state'],
    ['the key was', state?.key, step && familyOf(step)],
    ['the timeout was', state?.timeout, step?.timeout],
  ];
  return compared
    .filter(([, before, now]) => before !== undefined && now !== undefined && before !== now)
    .map(([what, before, now]) => `${what} ${before}, and that cannot change to ${now}`);
}

function upgradedVersions({ state }: StateStep, versions: readonly Version[]): readonly Version[] {
  try {
    return versionsUpTo(state, versions);
  } catch (error) {
    if (!(error instanceof SchemaError)) throw error;
    throw misfitState(`the checkpoint's state does not fit ${state.name}`, error.issues);
  }
}

export function misfitState(summary: string, issues: readonly Issue[]): SchemaError {
  const remedies = [
    'A field may be added with ? or @whenMissing, removed, renamed with @renamedFrom, or widened.',
    START_ANEW,
  ];
  return new SchemaError(summary, issues, { remedies });
}

function familyOf({ key }: StateStep): string {
  return keyFamily(schemaOf(key.shape).fields[0].type);
}

function fingerprintOf({ key, state }: StateStep): string {
  const schemas = [key, state].map(({ shape }) => jsonSchemaOf('', shape));
  return createHash('sha256').update(JSON.stringify(schemas)).digest('hex').slice(0, 32);
}

export function unreadable(checkpoint: string, message: string, remedies: string[]): FormatError {
  const issues = [{ code: 'malformed', path: [], message }] as const;
  return new FormatError(`the checkpoint ${checkpoint} cannot be read`, issues, { remedies });
}
