// Spark changes case by Unicode's full rules, as JavaScript does. DuckDB maps each letter to one.

/** The pairs of Unicode 16, which Spark knows and DuckDB does not. Most are of the Garay script. */
const NEW_CAPITALS = `\u1c89\ua7cb\ua7cc\ua7da\ua7dc${lettersFrom(0x10d50, 22)}`;
const NEW_SMALLS = `\u1c8a\u0264\ua7cd\ua7db\u019b${lettersFrom(0x10d70, 22)}`;

/** What Unicode calls cased, and case-ignorable. RE2 has no names for them. */
const CASED = String.raw`\p{Lu}\p{Ll}\p{Lt}ªºⅠ-ⅿⒶ-ⓩ🄰-🅉🅐-🅩🅰-🆉${NEW_CAPITALS}${NEW_SMALLS}`;
const IGNORED = String.raw`\p{Mn}\p{Me}\p{Cf}\p{Lm}\p{Sk}\x27.:\x{B7}\x{387}\x{55F}\x{5F4}\x{2018}\x{2019}\x{2024}\x{2027}\x{FE13}\x{FE52}\x{FE55}\x{FF07}\x{FF0E}\x{FF1A}`;

const FINAL_SIGMA = `([${CASED}][${IGNORED}]*)Σ([${IGNORED}]*(?:[^${CASED}${IGNORED}]|$))`;

/** İ keeps its dot, and Σ is ς at the end of a word. */
export function duckdbLower(x: string): string {
  const marked = String.raw`regexp_replace(${x}, '${FINAL_SIGMA}', '\1ς\2', 'g')`;
  const mapped = `translate(replace(${marked}, 'İ', 'i\u0307'), '${NEW_CAPITALS}', '${NEW_SMALLS}')`;
  return `lower(CASE WHEN ${hasAny(x, `İΣ${NEW_CAPITALS}`)} THEN ${mapped} ELSE ${x} END)`;
}

let expanding: string[] | undefined;

/** Some hundred letters become several, as ß becomes SS. All lie below U+FB18. */
export function duckdbUpper(x: string): string {
  expanding ??= Array.from({ length: 0xfb18 }, (_, code) => String.fromCharCode(code)).filter(
    (letter) => letter.toUpperCase().length > 1,
  );
  const letters = expanding.join('');
  const capitals = `string_split('${expanding.join().toUpperCase()}', ',')`;
  const each = `coalesce(${capitals}[instr('${letters}', letter)], letter)`;
  const expanded = `array_to_string(list_transform(string_split(${x}, ''), lambda letter: ${each}), '')`;
  const mapped = `translate(${expanded}, '${NEW_SMALLS}', '${NEW_CAPITALS}')`;
  return `upper(CASE WHEN ${hasAny(x, letters + NEW_SMALLS)} THEN ${mapped} ELSE ${x} END)`;
}

/** The first test is the quicker, and settles ASCII. */
function hasAny(x: string, letters: string): string {
  return `strlen(${x}) > length(${x}) AND regexp_matches(${x}, '[${letters}]')`;
}

function lettersFrom(first: number, length: number): string {
  return String.fromCodePoint(...Array.from({ length }, (_, at) => first + at));
}
