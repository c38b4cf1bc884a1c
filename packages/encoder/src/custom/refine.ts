import type { StandardSchemaV1 } from '@standard-schema/spec';
import { describeValue, type Issue, type PathSegment } from '#errors';
import { convertingDecoder } from '../columns/readers.js';
import type { Converter } from '../converter.js';
import { coreOf } from '../core.js';
import { encoderOf } from '../create-encoder.js';
import type { Encoder, Uninferred } from '../encoder.js';
import { Fault, MOST_ISSUES, threw } from '../fault.js';

export type ValueCheck<T> = StandardSchemaV1 | ((value: T) => true | string);

/** The checks that an encoder makes of each whole value, beyond those of its type. */
export interface Refinement {
  readonly checks: readonly ValueCheck<never>[];
  /** Gives the value back, or throws a `Fault`. */
  readonly judge: (value: unknown) => unknown;
  readonly around: (converter: Converter) => Converter;
}

/** An encoder that also refuses the values that fail `check`, wherever it reads or writes them. */
export function refine<T>(encoder: Encoder<T>, check: ValueCheck<Uninferred<T>>): Encoder<T> {
  const core = coreOf(encoder);
  if (!isSchema(check) && typeof check !== 'function')
    throw new TypeError(`expected a Standard Schema or a function, got ${describeValue(check)}`);
  if (Object.prototype.toString.call(check) === '[object AsyncFunction]') throw notSync(core.name);
  return encoderOf(core.with(refinementOf([...(core.refinement?.checks ?? []), check], core.name)));
}

function refinementOf(checks: readonly ValueCheck<never>[], typeName: string): Refinement {
  const judge = (value: unknown): unknown => {
    for (const check of checks) {
      const issues = issuesOf(check, value, typeName);
      if (issues) throw new Fault(issues);
    }
    return value;
  };
  return { checks, judge, around: (converter) => judging(converter, judge) };
}

/** The type is checked first, so that a check sees only a `T`. */
function judging(inner: Converter, judge: Refinement['judge']): Converter {
  const judged = <R>(result: R, value: unknown): R => (judge(value), result);
  return {
    toRow: (value) => judged(inner.toRow(value), value),
    toJson: (value) => judged(inner.toJson(value), value),
    parse: (input) => judge(inner.parse(input)),
    writer(capacity) {
      const writer = inner.writer(capacity);
      return {
        write(value) {
          writer.write(value);
          judge(value);
        },
        pad: () => writer.pad(),
        finish: () => writer.finish(),
      };
    },
    packer(format, type) {
      const pack = inner.packer(format, type);
      return (value, at) => judged(pack(value, at), value);
    },
    decoder: (match) => convertingDecoder(inner.decoder(match), judge),
  };
}

/** Some libraries' schemas are functions too. */
function isSchema(check: unknown): check is StandardSchemaV1 {
  return '~standard' in Object(check);
}

function issuesOf(check: ValueCheck<never>, value: unknown, typeName: string): Issue[] | undefined {
  let verdict: unknown;
  try {
    verdict = isSchema(check) ? check['~standard'].validate(value) : check(value as never);
  } catch (error) {
    throw threw('the check', error);
  }
  if (verdict === true) return undefined;
  if (typeof (verdict as Partial<Promise<unknown>> | null | undefined)?.then === 'function') {
    // It is not awaited, and must not end the process besides.
    Promise.resolve(verdict).catch(() => undefined);
    throw notSync(typeName);
  }
  if (isSchema(check)) {
    const { issues } = verdict as StandardSchemaV1.Result<unknown>;
    if (!issues) return undefined;
    return issues.length > 0 ? issues.slice(0, MOST_ISSUES).map(issueOf) : [issueOf(REFUSED)];
  }
  if (verdict === false || verdict === '') return [issueOf(REFUSED)];
  if (typeof verdict === 'string') return [issueOf({ message: verdict })];
  const wanted = `a check of ${typeName} must return true or a message`;
  throw new TypeError(`${wanted}, not ${describeValue(verdict)}`);
}

const REFUSED = { message: 'the check refused it' };

function issueOf({ message, path = [] }: StandardSchemaV1.Issue): Issue {
  const segments = Array.from(path, (segment): PathSegment => {
    const key = typeof segment === 'object' ? segment.key : segment;
    return typeof key === 'number' ? key : String(key);
  });
  return { code: 'invalid_value', path: segments, message };
}

/** No `ValueError`, which a read mode would take for one bad row and go on. */
function notSync(typeName: string): TypeError {
  return new TypeError(
    `a check of ${typeName} is async, and an encoder cannot wait; run it on the values after they are read. A zod schema also answers late if a rule of it throws`,
  );
}
