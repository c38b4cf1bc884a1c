import { ANY_ITEM, ANY_KEY, SchemaError, checkChoice, formatPath } from '#errors';
import type { Issue, IssueCode, Path } from '#errors';
import { formatType, quoteName } from './format-ddl.js';
import { pairNames, type Pairing } from './pair-names.js';
import { closestName } from './suggest.js';
import {
  isAtomTarget,
  partsOf,
  type StructTarget,
  type Target,
  type TargetField,
} from './target.js';
import { isAtomic, type DataType, type StructType } from './types.js';
import { canUpCast } from './upcast.js';

/** Where one part of a target is in the source, and what type it has there. */
export interface Match {
  readonly source: DataType;
  /** Its position in the enclosing struct of the source. */
  readonly index: number;
  /** An array's element; a map's key and value; a struct's fields, `undefined` where missing. */
  readonly parts: readonly (Match | undefined)[];
}

export interface SchemaMatch {
  readonly root: Match;
  /** Fields that the source lacks, and may. */
  readonly missing: string[];
  /** Columns that no field reads. */
  readonly unused: string[];
}

export interface MatchOptions {
  /** Whether a column that no field reads is a mismatch. By default it is ignored. */
  readonly unused?: 'ignore' | 'error' | undefined;
}

const REMEDIES: Partial<Record<IssueCode, string>> = {
  missing_column:
    'Rename the column, or in a type, tag its field @column or @renamedFrom; if it can be absent, use ? or @whenMissing.',
  ambiguous_column: 'Rename one of the columns, or give its exact name with @column.',
  type_mismatch: "Change the field's type to fit the column, or cast the column in the source.",
  unsupported_type: 'Leave the field out, or cast the column in the source.',
  unused_column: "Add fields for the unused columns, or pass { unused: 'ignore' }.",
};

/** A guess compares a name with every spare column, and a message shows no more issues than this. */
const MOST_GUESSES = 100;

/** Finds every part of `target` in `source`, or throws a `SchemaError` with every mismatch. */
export function matchSchema(
  source: StructType,
  target: StructTarget,
  targetName: string,
  options: MatchOptions = {},
): SchemaMatch {
  const matcher = new Matcher(
    checkChoice('unused', options.unused, ['ignore', 'error']) === 'error',
  );
  const root = matcher.match(source, target, { field: [], column: [] }, 0);
  const { issues, missing, unused } = matcher;
  if (issues.length === 0) return { root, missing, unused };

  const remedies = [...new Set(issues.flatMap(({ code }) => REMEDIES[code] ?? []))];
  throw new SchemaError(`the source does not fit ${targetName}`, issues, { remedies });
}

/** One place, under the target's names and under the source's. */
interface Place {
  readonly field: Path;
  readonly column: Path;
}

function inside(place: Place, field: Path[number], column: Path[number] = field): Place {
  return { field: [...place.field, field], column: [...place.column, column] };
}

/** A top-level name as it is, so that callers can compare it; a nested one as a path. */
function listedName(path: Path): string {
  return path.length === 1 ? String(path[0]) : formatPath(path);
}

class Matcher {
  readonly issues: Issue[] = [];
  readonly missing: string[] = [];
  readonly unused: string[] = [];
  readonly #refusesUnused: boolean;

  constructor(refusesUnused: boolean) {
    this.#refusesUnused = refusesUnused;
  }

  match(source: DataType, target: Target, place: Place, index: number): Match {
    return { source, index, parts: this.#parts(source, target, place) };
  }

  #parts(source: DataType, target: Target, place: Place): (Match | undefined)[] {
    if (source.kind === 'void') {
      // Nothing but nulls fits any type, and so do the parts that it never has.
      return partsOf(target).map((part, index) => this.match(source, part, place, index));
    }
    if (source.kind === 'array' && target.kind === 'array') {
      return [this.match(source.elementType, target.element, inside(place, ANY_ITEM), 0)];
    }
    if (source.kind === 'map' && target.kind === 'map') {
      return [
        this.match(source.keyType, target.key, inside(place, ANY_KEY), 0),
        this.match(source.valueType, target.value, inside(place, ANY_ITEM), 1),
      ];
    }
    if (source.kind === 'struct' && target.kind === 'struct') {
      return target.byPosition
        ? this.#byPosition(source, target, place)
        : this.#byName(source, target, place);
    }

    const isContainer = !isAtomTarget(target);
    if (source.kind === 'unsupported') {
      this.#report('unsupported_type', place.field, `rowsmith cannot read ${formatType(source)}`);
    } else if (isContainer || !isAtomic(source) || !canUpCast(source, target)) {
      const wanted = isContainer ? target.kind.toUpperCase() : formatType(target);
      this.#report(
        'type_mismatch',
        place.field,
        `${formatType(source)} cannot be read as ${wanted}`,
      );
    }
    return [];
  }

  #byPosition(source: StructType, target: StructTarget, place: Place): Match[] {
    const [found, wanted] = [source.fields.length, target.fields.length];
    if (found !== wanted) {
      const message = `a tuple of ${wanted} needs exactly that many columns, not ${found}`;
      this.#report('column_count', place.field, message);
      return [];
    }
    return target.fields.map((field, index) => this.#field(source, index, field, place));
  }

  #byName(source: StructType, target: StructTarget, place: Place): (Match | undefined)[] {
    const columns = source.fields.map(({ name }) => name);
    const pairings = pairNames(
      target.fields.map(({ names }) => names),
      columns,
    );
    const taken = new Set(pairings.flatMap((pairing) => pairing?.columns ?? []));
    const spare = columns.filter((_, index) => !taken.has(index));

    const parts = target.fields.map((field, position) => {
      const pairing = pairings[position];
      const path = [...place.field, field.label];
      if (pairing?.columns.length === 1 && pairing.rivals.length === 0) {
        return this.#field(source, pairing.columns[0], field, place);
      }
      if (pairing) this.#report('ambiguous_column', path, describeTie(pairing, columns, target));
      else if (field.mayBeMissing) this.missing.push(listedName(path));
      else
        this.#report(
          'missing_column',
          path,
          describeMissing(field, this.issues.length < MOST_GUESSES ? spare : []),
        );
      return undefined;
    });

    for (const name of spare) {
      const path = [...place.column, name];
      this.unused.push(listedName(path));
      if (this.#refusesUnused) this.#report('unused_column', path, 'no field reads this column');
    }
    return parts;
  }

  #field(source: StructType, index: number, field: TargetField, place: Place): Match {
    const { name, type } = source.fields[index];
    return this.match(type, field.target, inside(place, field.label, name), index);
  }

  #report(code: IssueCode, path: Path, message: string): void {
    this.issues.push({ code, path, message });
  }
}

function describeMissing({ label, names }: TargetField, spare: readonly string[]): string {
  const isRenamed = names.length > 1 || names[0] !== label;
  const sought = isRenamed ? ` column ${names.map(quoteName).join(' or ')}` : '';
  const guess = names.map((name) => closestName(name, spare)).find((name) => name !== undefined);
  return `missing${sought}${guess === undefined ? '' : ` (did you mean ${quoteName(guess)}?)`}`;
}

function describeTie(pairing: Pairing, columns: readonly string[], target: StructTarget): string {
  const names = pairing.columns.map((index) => quoteName(columns[index]));
  if (names.length > 1) return `ambiguous: columns ${names.join(' and ')} match it equally well`;
  const rivals = pairing.rivals.map((index) => target.fields[index].label).join(' and ');
  return `ambiguous: column ${names[0]} matches ${rivals} equally well`;
}
