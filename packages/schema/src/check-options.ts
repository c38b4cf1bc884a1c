import { checkChoice, describeValue } from '#errors';
import { didYouMean } from './suggest.js';

/** The words, or the type, that each option takes. */
export type OptionRules<Options> = Record<keyof Options, OptionRule>;

export type OptionRule =
  readonly string[] | 'string' | 'number' | 'boolean' | 'function' | 'array' | 'object' | 'any';

/** Refuses an option that has no rule, or does not keep to it. */
export function checkOptions<Options extends object>(
  options: Options,
  rules: Partial<OptionRules<Options>>,
): void {
  for (const [name, value] of Object.entries(options) as [keyof Options & string, unknown][]) {
    if (value === undefined) continue;
    const rule: OptionRule | undefined = Object.hasOwn(rules, name) ? rules[name] : undefined;
    if (rule === undefined) {
      const known = Object.entries(rules).flatMap(([other, its]) => (its ? [other] : []));
      const hint = didYouMean(name, known) || `; there are ${known.join(', ')}`;
      throw new TypeError(`there is no option ${name}${hint}`);
    }
    if (rule === 'any') continue;
    if (typeof rule !== 'string') checkChoice(name, value as string, rule);
    else if (rule === 'array' ? !Array.isArray(value) : typeof value !== rule || value === null) {
      const article = rule === 'array' || rule === 'object' ? 'an' : 'a';
      throw new TypeError(`${name} must be ${article} ${rule}, not ${describeValue(value)}`);
    }
  }
}
