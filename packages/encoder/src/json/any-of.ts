import { describeValue } from '#errors';
import { expected, fault, gather, type Fault } from '../fault.js';
import { isRecord } from '../objects.js';
import type { JsonShape, Shape } from '../shape.js';
import { couldHold, outlineOf } from './candidates.js';
import type { Steps } from './steps.js';
import type { JsonWalk } from './walk.js';

type AnyOf = Extract<JsonShape, { kind: 'anyOf' }>;

/** The first member that fits. The generator refuses the unions in which that is often in doubt. */
export function* anyOfSteps(union: AnyOf, value: unknown, walk: JsonWalk): Steps {
  const candidates = union.members.filter((member) => couldHold(member, value));
  if (candidates.length === 0) throw noCandidate(union.members, value);

  const isTagged = candidates.length === 1 && outlineOf(candidates[0]).tags.size > 0;
  if (!isTagged) walk.unions++;
  try {
    if (candidates.length === 1) return yield { shape: candidates[0], value };
    const results = walk.tried.get(union) ?? new Map<unknown, unknown>();
    walk.tried.set(union, results);
    if (!results.has(value)) results.set(value, yield* firstFit(candidates, value, walk));
    const result = results.get(value);
    if (result !== undefined) return result;
    throw fault('not_a_member', `${describeValue(value)} fits no member of its union`);
  } finally {
    if (!isTagged) walk.unions--;
  }
}

function* firstFit(candidates: readonly Shape[], value: unknown, walk: JsonWalk): Steps {
  const { failures } = walk;
  for (const [at, shape] of candidates.entries()) {
    walk.trials++;
    const result = yield { shape, value };
    walk.trials--;
    if (walk.failures === failures) {
      const earlier = walk.direction === 'toJson' ? candidates.slice(0, at) : [];
      if (!earlier.some((other) => walk.wouldParse(other, result))) return result;
      throw fault('invalid_value', 'as JSON, it would be read back as another member of its union');
    }
    walk.failures = failures;
  }
  return undefined;
}

function noCandidate(members: readonly Shape[], value: unknown): Fault {
  const outlines = members.map(outlineOf);
  const objects = outlines.filter(({ kind }) => kind === 'object');
  const tag = [...(objects.at(0)?.tags.keys() ?? [])].find((key) =>
    objects.every(({ tags }) => tags.has(key)),
  );
  if (isRecord(value) && tag !== undefined) {
    return gather(undefined, expected("one of its union's tags", value[tag], 'not_a_member'), tag);
  }
  const kinds = new Set(outlines.map(({ kind }) => `${/^[ao]/.test(kind) ? 'an' : 'a'} ${kind}`));
  return expected([...kinds].join(' or '), value);
}
