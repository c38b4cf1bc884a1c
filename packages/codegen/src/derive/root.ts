import type { ts } from 'ts-morph';
import type { Shape } from '#encoder';
import { TOO_DEEP, groupBy } from '#schema';
import { cached } from '../cached.js';
import type { Fix } from '../problem.js';
import { builtInOf } from './containers.js';
import { Deriver, Endless, trialContext, type Context, type Sighting } from './deriver.js';
import { addJsonLine, encoderTagOf } from './fixes/tags.js';
import { formatEntry, parseEntries } from './json/entries.js';
import { TOO_WIDE, checkLimits } from './json/limits.js';
import { JsonMarks, resolveMarks } from './json/marks.js';
import { isPrimitive } from './primitives.js';
import type { Site } from './site.js';
import type { TypeTags } from './tags.js';
import { splitEmpties } from './type-facts.js';
import { findTag } from './union.js';

/** Derives the `@encoder` types of one file. They share what they store as JSON, and named structs. */
export class RootDeriver {
  readonly #context: Context;
  #json: Deriver;
  /** By `isSnakeCase`, the only rule that two roots without a `@json` line can differ in. */
  readonly #built = new Map<boolean, Map<string, Shape>>();

  constructor(context: Context) {
    this.#context = context;
    this.#json = new Deriver(context);
  }

  derive(type: ts.Type, { isSnakeCase, json: entries }: TypeTags, site: Site): Shape {
    const json = this.#json;
    const marks = new JsonMarks(this.#context.tags.selectors);
    const own = new Map<string, Shape>();
    const built = entries.length === 0 ? cached(this.#built, isSnakeCase, () => own) : own;
    const deriver = new Deriver(this.#context, { isSnakeCase, marks, json, built });
    const problemsBefore = this.#context.problems.length;

    let shape: Shape;
    try {
      resolveMarks(marks, this.#context, entries, type, site);
      // `@json Tree` on `Tree` itself means the trees inside it.
      const { members, hasNull, hasUndefined } = splitEmpties(type);
      const isRow =
        !hasNull && !hasUndefined && marks.hasType(members) && hasFields(deriver, members);
      shape = isRow ? deriver.present(type, members, site) : deriver.derive(type, site);
    } catch (error) {
      if (!(error instanceof Endless)) throw error;
      this.#json = new Deriver(this.#context);
      const culprits = commonestNames(error.sightings).join(' and ') || 'it';
      const message = `is ${TOO_DEEP}, or has ${TOO_WIDE}: ${culprits} goes on making new types.`;
      return deriver.report(site, { message, remedy: 'Flatten it, or declare a codec for it.' });
    }

    const complaint = checkLimits(
      shape,
      entries.map(({ segments }) => formatEntry(segments)),
      site.isConfigured,
    );
    if (complaint) {
      const { cuts = [], ...rest } = complaint;
      const fixes = (): Fix[] =>
        this.#cutFixes(type, { isSnakeCase, json: entries }, site, [...cuts].join(', '));
      deriver.report(site, { ...rest, fixes });
    }
    for (const check of [...json.deferred.splice(0), ...(complaint ? [] : deriver.deferred)])
      check();
    // A problem is told again for each root that has it, so only a sound root's structs are kept.
    if (this.#context.problems.length === problemsBefore) {
      for (const [key, one] of deriver.sightings)
        if (one.name !== undefined && one.shape.kind === 'struct') built.set(key, one.shape);
    }
    return shape;
  }

  /** Adds `line` as a `@json` line, if the type then builds. */
  #cutFixes(type: ts.Type, tags: TypeTags, site: Site, line: string): Fix[] {
    const tag = encoderTagOf(site);
    const added = tag && parseEntries(line)?.map((segments) => ({ segments, tag }));
    if (!added) return [];
    const trial = trialContext(this.#context);
    new RootDeriver(trial).derive(type, { ...tags, json: [...tags.json, ...added] }, site);
    return trial.problems.length === 0 ? addJsonLine(site, line) : [];
  }
}

function hasFields(deriver: Deriver, members: readonly ts.Type[]): boolean {
  const isStruct = (type: ts.Type): boolean =>
    !isPrimitive(type) &&
    !builtInOf(deriver, type) &&
    type.getProperties().length > 0 &&
    deriver.checker.getIndexInfosOfType(type).length === 0;
  return (
    members.every(isStruct) && (members.length === 1 || findTag(deriver, members) !== undefined)
  );
}

function commonestNames(sightings: readonly Sighting[]): string[] {
  const names = sightings.flatMap(({ name }) => name ?? []);
  return [...groupBy(names, (name) => name).values()]
    .filter(({ length }) => length > 1)
    .sort((a, b) => b.length - a.length)
    .map(([name]) => name)
    .slice(0, 2);
}
