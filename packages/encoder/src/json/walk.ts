import type { PathSegment } from '#errors';
import { Fault, MOST_ISSUES, expected, fault } from '../fault.js';
import { leafOfShape } from '../leaves/leaf-of.js';
import { perShape, resolved, type LeafShape, type Shape } from '../shape.js';
import { stepsOf, type JsonPart, type Steps } from './steps.js';

/** Far below the depth at which `JSON.stringify` runs out of stack. */
const SHALLOW = 500;

interface Frame {
  readonly steps: Steps;
  readonly value: unknown;
  readonly segment: PathSegment | undefined;
}

const leafFor = perShape((shape) => leafOfShape(shape as LeafShape));

/**
 * Checks and converts one value that is stored as JSON. Such a value can be of any depth, so this
 * keeps its own stack: each container is a generator that yields its parts and is sent their results.
 */
export class JsonWalk {
  readonly direction: 'toJson' | 'parse';
  /** Whether the value was read from a column, and so may have the names of an earlier type. */
  readonly isStored: boolean;
  /** How many parts have failed so far. A failed part's result is `undefined`. */
  failures = 0;
  /** How many unions are trying a member. Their failures are counted, but not reported. */
  trials = 0;
  /** How many unions without a tag enclose the value. There a string cannot stand for a number. */
  unions = 0;
  /** What each union made of each object, so that nested trials do not multiply. */
  readonly tried = new Map<Shape, Map<unknown, unknown>>();
  suitsStringify = true;
  readonly #found = new Fault([]);
  readonly #stack: Frame[] = [];
  readonly #enclosing = new Set<unknown>();

  constructor(direction: 'toJson' | 'parse', isStored = false) {
    this.direction = direction;
    this.isStored = isStored;
  }

  run(shape: Shape, value: unknown): unknown {
    let result = this.#enter({ shape, value });
    for (let top = this.#stack.at(-1); top; top = this.#stack.at(-1)) {
      let step: IteratorResult<JsonPart, unknown>;
      try {
        step = top.steps.next(result);
      } catch (thrown) {
        this.#record(thrown);
        step = { done: true, value: undefined };
      }
      if (step.done) this.#leave(top);
      result = step.done ? step.value : this.#enter(step.value);
    }
    if (this.failures > 0) throw this.#found;
    return result;
  }

  wouldParse(shape: Shape, json: unknown): boolean {
    const trial = new JsonWalk('parse');
    trial.trials = trial.unions = 1;
    try {
      trial.run(shape, json);
    } catch (thrown) {
      if (!(thrown instanceof Fault)) throw thrown;
    }
    return trial.failures === 0;
  }

  /** Gives a leaf's result. For a container, it starts a frame. */
  #enter({ shape: declared, value, segment }: JsonPart): unknown {
    try {
      const shape = resolved(declared);
      const steps = stepsOf(shape, value, this);
      if (!steps) return this.#leaf(shape, value);
      const isInner = segment !== undefined || this.#stack.length === 0;
      if (isInner && typeof value === 'object' && value !== null) {
        if (this.#enclosing.has(value)) throw fault('invalid_value', 'the value contains itself');
        this.#enclosing.add(value);
      }
      this.#stack.push({ steps, segment, value: isInner ? value : undefined });
      if (this.#stack.length > SHALLOW) this.suitsStringify = false;
    } catch (thrown) {
      this.#record(thrown, segment);
    }
    return undefined;
  }

  #leave({ value }: Frame): void {
    this.#stack.pop();
    this.#enclosing.delete(value);
  }

  #leaf(shape: Shape, value: unknown): unknown {
    const isBare = shape.kind === 'unknown' || (shape.kind === 'double' && this.unions > 0);
    if (typeof value === 'bigint' && shape.kind === 'unknown') {
      throw fault('inexact', `a JSON number would not keep ${value}; declare it as a bigint`);
    }
    if (!isBare) return leafFor(shape)[this.direction](value);
    if (Object.is(value, -0)) this.suitsStringify = false;
    const mayBeOther = shape.kind === 'unknown';
    if (Number.isFinite(value)) return value;
    if (mayBeOther && (value === null || typeof value === 'string' || typeof value === 'boolean')) {
      return value;
    }
    throw expected(mayBeOther ? 'a value that JSON can hold' : 'a finite number', value);
  }

  #record(thrown: unknown, segment?: PathSegment): void {
    if (!(thrown instanceof Fault)) throw thrown;
    this.failures++;
    if (this.trials > 0) return;
    const above = [...this.#stack.map((frame) => frame.segment), segment];
    const prefix = above.filter((step) => step !== undefined);
    this.#found.cause ??= thrown.cause;
    for (const issue of thrown.issues) {
      this.#found.issues.push({ ...issue, path: [...prefix, ...issue.path] });
    }
    if (this.#found.issues.length >= MOST_ISSUES) throw this.#found;
  }
}
