// rowsmith's Option, and those of other libraries.
import type { ts } from 'ts-morph';
import type { Shape } from '#encoder';
import { locateNode, problemAt, type Fix } from '../problem.js';
import type { CustomOption } from './custom-declaration.js';
import { exportOf } from './customs.js';
import type { Deriver } from './deriver.js';
import { declareCustom } from './fixes/declarations.js';
import type { DerivedOption } from './model.js';
import { formatSite, nodeOf, type Site } from './site.js';
import { argumentOf, isPublic, keyOf, markerOf, splitEmpties, textOf } from './type-facts.js';

interface Library {
  readonly names: RegExp;
  readonly imports: string;
  readonly constant: string;
  readonly call: string;
}

/** By package. `names` are those of the members of its Option. */
const LIBRARIES: Readonly<Record<string, Library | undefined>> = {
  'fp-ts': {
    names: /^(None|Some)$/,
    imports: "import * as O from 'fp-ts/lib/Option.js';",
    constant: 'fpOption',
    call: '<O.Option<unknown>>({ wrap: O.fromNullable, unwrap: O.toNullable, isSome: O.isSome })',
  },
  effect: {
    names: /^(None|Some)$/,
    imports: "import * as E from 'effect/Option';",
    constant: 'effectOption',
    call: '<E.Option<unknown>>({ wrap: (value) => (value === null ? E.none() : E.some(value)), unwrap: E.getOrNull, isSome: E.isSome })',
  },
  'purify-ts': {
    names: /^Maybe$/,
    imports: "import { Maybe as PurifyMaybe } from 'purify-ts';",
    constant: 'purifyMaybe',
    call: '<PurifyMaybe<unknown>>({ wrap: PurifyMaybe.fromNullable, unwrap: (maybe) => maybe.extract(), isSome: (maybe) => maybe.isJust() })',
  },
  'true-myth': {
    names: /^(Just|Nothing)$/,
    imports: "import * as M from 'true-myth/maybe';",
    constant: 'trueMythMaybe',
    call: '<M.Maybe<{}>>({ wrap: (value) => M.of<{}>(value), unwrap: (maybe) => maybe.unwrapOr(null), isSome: (maybe) => maybe.isJust })',
  },
  'ts-results-es': {
    names: /^(None|Some)(Impl)?$/,
    imports: "import * as R from 'ts-results-es';",
    constant: 'resultsOption',
    call: '<R.Option<unknown>>({ wrap: (value) => (value === null ? R.None : R.Some(value)), unwrap: (option) => option.unwrap(), isSome: (option) => option.isSome() })',
  },
};

/** What a type holds if it is an Option, of rowsmith's or with a codec. */
export function heldBy(
  { checker, context }: Deriver,
  members: readonly ts.Type[],
): { held: ts.Type; custom?: CustomOption; isWhole: boolean } | undefined {
  const marked = new Set(members.map((member) => markerOf(checker, member, 'option', 'of')));
  const [own] = marked;
  if (own && marked.size === 1) return { held: own, isWhole: members.length > 1 };

  const custom = context.customs.optionFor(members);
  const all = new Set(members.flatMap((member) => argumentOf(checker, member) ?? []));
  const [held] = all;
  if (!custom || all.size !== 1) return undefined;
  return { held, custom, isWhole: members.length === custom.members.length };
}

export function libraryOption(
  deriver: Deriver,
  members: readonly ts.Type[],
  { held, custom }: { held: ts.Type; custom: CustomOption },
  of: Shape,
): DerivedOption {
  const { checker } = deriver;
  const wanted = keyOf(splitEmpties(held).members);
  const gives = (property: ts.Symbol): boolean => {
    const type = checker.getTypeOfSymbol(property);
    const signatures = type.getCallSignatures();
    const given =
      signatures.length === 1 && signatures[0].parameters.length === 0
        ? signatures[0].getReturnType()
        : type;
    return isPublic(property) && keyOf(splitEmpties(given).members) === wanted;
  };
  // `isSome()` must not pass for a held boolean, nor `toString()` for a string.
  const isGeneral = ({ name }: ts.Symbol): boolean =>
    !/^is[A-Z]|^(_?tag|toString|inspect|toJSON)$/.test(name) && !name.startsWith('__@');
  const names = members
    .flatMap((member) => member.getProperties().filter(isGeneral).filter(gives))
    .map(({ name }) => name);
  return {
    kind: 'option',
    of,
    declared: exportOf(deriver, custom),
    accessor: names.find((name) => name === 'value') ?? names.sort().at(0),
    // The generator runs no user code, and needs only the stored form to check a default.
    codec: () => ({
      wrap: (value: unknown) => ({ value }),
      unwrap: (box) => (box as { value: unknown }).value,
      isSome: (box) => (box as { value: unknown }).value !== null,
    }),
  };
}

/**
 * Derives a known library's Option that has no codec. If that fails, the codec is the remedy. If it
 * builds, it must keep the schema that it had in earlier releases, and only gets a warning.
 */
export function withOptionAdvice(
  deriver: Deriver,
  type: ts.Type,
  members: readonly ts.Type[],
  site: Site,
  derive: () => Shape,
): Shape {
  const library = libraryOf(members);
  if (!library || deriver.context.customs.codecFor(members, type)) return derive();
  const { problems, tags } = deriver.context;
  const { imports, constant, call } = library;
  const declaration = `export const ${constant} = optionCodec${call};`;
  const fixes = (): Fix[] =>
    declareCustom(deriver.checker, nodeOf(site).getSourceFile(), {
      builder: 'optionCodec',
      constant,
      declaration,
      imports,
    });
  const remedy = [
    'To store it as a nullable column, put this in any file of the project:',
    "import { optionCodec } from 'rowsmith';",
    imports,
    '/** @encoder */',
    declaration,
  ].join('\n');

  const before = problems.length;
  const shape = derive();
  // Problems of what it holds lie deeper, and come again once it has a codec.
  if (problems.length > before && library !== LIBRARIES['fp-ts']) {
    problems.length = before;
    return deriver.refuse(type, site, "which is another library's Option.", { remedy, fixes });
  }
  const message = `${formatSite(site)} is ${textOf(deriver.checker, type.getNonNullableType())}, and is stored as a union, with a column for its tag.`;
  if (!tags.warnings.some((warning) => warning.remedy === remedy))
    tags.warnings.push(problemAt(locateNode(nodeOf(site)), { message, remedy, fixes }, site.path));
  return shape;
}

function libraryOf(members: readonly ts.Type[]): Library | undefined {
  const libraries = members.map((member) => {
    const symbol = member.aliasSymbol ?? member.getSymbol();
    const file = symbol?.declarations?.at(0)?.getSourceFile().fileName ?? '';
    const library = LIBRARIES[/^.*\/node_modules\/([^/]+)\//.exec(file)?.[1] ?? ''];
    return library?.names.test(symbol?.name ?? '') ? library : undefined;
  });
  return new Set(libraries).size === 1 ? libraries[0] : undefined;
}
