import { describeValue } from './describe.js';

/** The value of an option that takes one of a few words. The first is its default. */
export function checkChoice<const T extends string>(
  option: string,
  value: string | undefined,
  choices: readonly T[],
): T {
  const choice = value === undefined ? choices[0] : choices.find((one) => one === value);
  if (choice !== undefined) return choice;
  const allowed = choices.map((one) => `'${one}'`).join(', ');
  throw new TypeError(`${option} must be one of ${allowed}, not ${describeValue(value)}`);
}
