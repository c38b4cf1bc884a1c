// An option that would change values is never passed over in silence.
import { FormatError, type Issue } from '#errors';
import { FORMATS, cellKeysOf, type ValueOption } from '#formats';
import { didYouMean, partsOf } from '#schema';
import type { Match, StructField, StructTarget, Target } from '#schema';
import type { ReadOptions } from '../options.js';
import type { PartInput } from './input.js';

function cellKeys({ cells = {} }: ReadOptions): string[] {
  return Object.keys(cells).filter((key) => cells[key]);
}

/** Those that are set. */
export function valueOptionsOf(options: ReadOptions): ValueOption[] {
  const { trim = false, nullValue = '', skipLines = 0, records } = options;
  const isSet: Record<ValueOption, boolean> = {
    cells: cellKeys(options).length > 0,
    trim,
    nullValue: [nullValue].flat().some((text) => text !== ''),
    skipLines: skipLines > 0,
    records: records !== undefined,
  };
  return (Object.keys(isSet) as ValueOption[]).filter((name) => isSet[name]);
}

/** `supplied` are the keys of `cells` that a part's folders take. */
export function checkHeeded(
  { format, warn }: PartInput,
  options: ReadOptions,
  supplied: readonly (string | undefined)[],
): void {
  if (!format) return;
  const issues = valueOptionsOf(options).flatMap((name): Issue[] => {
    if (format.readOptions?.includes(name)) return [];
    if (name === 'cells' && cellKeys(options).every((key) => supplied.includes(key))) return [];
    const able = FORMATS.filter(({ readOptions }) => readOptions?.includes(name));
    const titles = [...new Set(able.map(({ title }) => title))].join(' and ');
    const remedy =
      format.readOptions?.includes('cells') && (name === 'trim' || name === 'nullValue')
        ? ', or use cells'
        : '';
    const message = `${name} is an option for ${titles}; leave it out${remedy}`;
    // Earlier releases allowed these with any format.
    const onlyWarns =
      name === 'skipLines' || (name === 'nullValue' && typeof options.nullValue === 'string');
    if (!onlyWarns) return [{ code: 'unsupported_type', path: [], message }];
    warn('ignored_option', `the data is ${format.title}, and ${message}`);
    return [];
  });
  if (issues.length > 0)
    throw new FormatError(`these options do not apply to ${format.title}`, issues, {});
}

/** Text is parsed in `timeZone`, but a cast between a stored time and an instant is always in UTC. */
export function checkZoneHeeded(
  { format, warn }: PartInput,
  { timeZone = 'UTC' }: ReadOptions,
  match: Match,
  target: StructTarget,
): void {
  if (format?.infer !== 'declared' || timeZone === 'UTC') return;
  const fields = target.fields.filter((field, at) => castsInUtc(match.parts[at], field.target));
  if (fields.length === 0) return;
  const names = fields.map(({ label }) => label).join(', ');
  warn(
    'ignored_option',
    `${names} is cast in UTC, not in timeZone, since ${format.title} has types of its own; give the field its column's type, and convert it yourself`,
  );
}

function castsInUtc(match: Match | undefined, target: Target): boolean {
  if (!match) return false;
  const kinds = [match.source.kind, target.kind];
  if (kinds.includes('timestamp')) return kinds.includes('timestamp_ntz') || kinds.includes('date');
  return partsOf(target).some((part, at) => castsInUtc(match.parts[at], part));
}

export function checkCellKeys(options: ReadOptions, name: string, target: StructTarget): void {
  const properties = target.fields.map(({ label }) => String(label));
  for (const key of cellKeys(options)) {
    if (properties.includes(key)) continue;
    const owner = target.fields.find(({ names }) => names.includes(key));
    const hint = owner
      ? `; it goes by property, so write ${owner.label}`
      : didYouMean(key, properties) || `; there are ${properties.join(', ')}`;
    throw new TypeError(`cells names ${key}, which is no property of ${name}${hint}`);
  }
}

/** `checkCellKeys`, where the columns are inferred. */
export function checkCellColumns(options: ReadOptions, fields: readonly StructField[]): void {
  const names = fields.map(({ name }) => name);
  const used = cellKeysOf(options, names);
  const key = cellKeys(options).find((one) => !used.includes(one));
  if (key === undefined || names.length === 0) return;
  const hint = didYouMean(key, names) || `; there are ${names.join(', ')}`;
  throw new TypeError(`cells names ${key}, which is no column${hint}`);
}
