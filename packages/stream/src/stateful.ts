import { checkFunction, keyMember, memberNamed, membersOf, queryMismatch } from '#dataset';
import { extraArgsOf, readableType, rowTypeOf, typeOfMembers } from '#dataset';
import type { Frame, StepOptions } from '#dataset';
import { isNullable, type Encoder, type Uninferred } from '#encoder';
import { checkOptions, formatType } from '#schema';
import { TIMEOUTS, type Timeout } from './group-state.js';
import type { StateRow } from './state-rows.js';
import type { StateStep } from './state-processor.js';

export interface StateOptions<S, U, Args = unknown> extends StepOptions<Args> {
  readonly state: Encoder<S>;
  readonly output: Encoder<U>;
  /** `'eventTime'` needs `withWatermark`. By default, keys never time out. */
  readonly timeout?: Timeout | undefined;
  /** A Dataset of `{ key, state }` for a checkpoint that has no batch yet. Any other ignores it. */
  readonly initialState?: { collect(): Promise<StateRow<unknown, Uninferred<S>>[]> } | undefined;
}

export interface Watermark {
  readonly field: string;
  readonly delay: number;
}

/** The position of the field that holds the events' times. */
export function timeColumn(frame: Frame, field: string): number {
  const members = membersOf(frame);
  const member = memberNamed(members, field);
  const { type } = member.node;
  if (type.kind !== 'timestamp') {
    throw queryMismatch(
      'type_mismatch',
      [field],
      `an event time is a TIMESTAMP, not ${formatType(type)}`,
    );
  }
  if (member.optional || isNullable(member.shape)) {
    throw queryMismatch(
      'type_mismatch',
      [field],
      'an event time cannot be missing; map it to one first',
    );
  }
  return members.indexOf(member);
}

export function stateStep<S, U>(
  events: Frame,
  keyNames: readonly string[],
  watermark: Watermark | undefined,
  { kind, run }: Pick<StateStep, 'kind' | 'run'>,
  options: StateOptions<S, U>,
): StateStep {
  checkFunction(run);
  const given = { ...options };
  checkOptions(given, {
    state: 'any',
    output: 'any',
    timeout: TIMEOUTS,
    args: 'any',
    initialState: 'object',
  });
  const { state, output, timeout = 'none' } = given;
  if (!('state' in given && 'output' in given)) {
    throw new TypeError(`${kind} needs two encoders, as { state, output }`);
  }
  if (timeout === 'eventTime' && !watermark) {
    throw new TypeError("timeout: 'eventTime' needs withWatermark(field, delay) before groupByKey");
  }
  const names = membersOf(events).map(({ key }) => key);
  if (watermark && !names.includes(watermark.field)) {
    const message = 'the watermark follows this field, and a later step has dropped it';
    throw queryMismatch('missing_column', [watermark.field], message);
  }
  const keys = keyNames.map((name) => keyMember(events, name));
  return {
    kind,
    run,
    input: readableType(events),
    key: typeOfMembers(keys),
    keysAt: keys.map(({ key }) => names.indexOf(key)),
    state: rowTypeOf(state),
    output: rowTypeOf(output),
    timeout,
    extraArgs: extraArgsOf({ args: given.args }),
    watermark: watermark && { at: timeColumn(events, watermark.field), delay: watermark.delay },
  };
}
