export type DecimalMark = '.' | ',';

const OTHER_GROUP_MARKS = String.raw` \u00a0\u202f\u2009'’`;

function numberPattern(mark: string, group: string, indian: string): RegExp {
  const grouped = String.raw`[1-9]\d{0,2}([${group}${OTHER_GROUP_MARKS}])\d{3}(?:\3\d{3})*`;
  return new RegExp(
    String.raw`^([+-]?)(\d*|${grouped}${indian})(?:${mark}(\d*))?(e[+-]?\d+)?$`,
    'i',
  );
}

const PATTERNS = {
  '.': numberPattern('\\.', ',', String.raw`|[1-9]\d?(?:,\d\d)+,\d{3}`),
  ',': numberPattern(',', '.', ''),
};

/** Digits, marks and signs in full width, and the typographic minus, become those of ASCII. */
export function inAscii(text: string): string {
  return text.replace(/[\uff0b-\uff19\u2212]/g, (character) =>
    character === '\u2212' ? '-' : character.normalize('NFKC'),
  );
}

/** A number as people write it, spelt plainly: `(1.234,50)` is `-1234.50` if the mark is a comma. */
export function plainNumber(text: string, mark: DecimalMark): string | undefined {
  // Accounts put a negative number in brackets, or its sign last.
  const signed = inAscii(text).replace(/^\((.*)\)$|^(.*)-$/, '-$1$2');
  const parts: (string | undefined)[] | null = PATTERNS[mark].exec(signed);
  if (!parts) return undefined;
  const [, sign = '', whole = '', , fraction, exponent = ''] = parts;
  if (whole === '' && !fraction) return undefined;
  return (
    sign + whole.replace(/\D/g, '') + (fraction === undefined ? '' : `.${fraction}`) + exponent
  );
}

/** The decimal mark that a number shows, `either` if its value depends on it, or else nothing. */
export function markShownBy(text: string): DecimalMark | 'either' | undefined {
  const [byPoint, byComma] = [plainNumber(text, '.'), plainNumber(text, ',')];
  if (byPoint === byComma) return undefined;
  return byPoint === undefined ? ',' : byComma === undefined ? '.' : 'either';
}

/** `NaN`, `Infinity` or `-Infinity`, for any common spelling of those. */
export function specialNumber(text: string): string | undefined {
  if (/^nan$/i.test(text)) return 'NaN';
  const sign = /^([+-]?)(?:inf|infinity|∞)$/i.exec(text)?.[1];
  return sign === undefined ? undefined : sign === '-' ? '-Infinity' : 'Infinity';
}
