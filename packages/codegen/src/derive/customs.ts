import { ts } from 'ts-morph';
import type { Shape } from '#encoder';
import { cached } from '../cached.js';
import { compareText, displayPath, locateNode, problemAt } from '../problem.js';
import type { Complaint, Fix, Problem } from '../problem.js';
import { tagsIn } from './comments.js';
import { readCustom } from './custom-declaration.js';
import type { Custom, CustomBean, CustomCodec, CustomOption } from './custom-declaration.js';
import type { Deriver } from './deriver.js';
import { addExport } from './fixes/declarations.js';
import { STORED_FORM_ONLY, type DerivedCodec, type Export } from './model.js';
import { isForeign, namedSite, type Site } from './site.js';
import {
  hasFlags,
  hasObjectFlags,
  isWrittenWith,
  keyOf,
  splitEmpties,
  textOf,
} from './type-facts.js';

/** The beans and codecs of a whole program, whichever of its files are being generated. */
export class Customs {
  readonly #program: ts.Program;
  readonly #problems: Problem[];
  readonly #codecs = new Map<string, CustomCodec[]>();
  readonly #beans = new Map<ts.Symbol | undefined, CustomBean>();
  readonly #options = new Map<ts.Symbol | undefined, CustomOption>();
  readonly #byDeclaration = new Map<ts.Node, CustomBean | CustomCodec>();

  constructor(program: ts.Program, problems: Problem[]) {
    this.#program = program;
    this.#problems = problems;
    const files = program
      .getSourceFiles()
      .filter((file) => !file.isDeclarationFile && !isForeign(file));
    for (const file of files.sort((a, b) => compareText(a.fileName, b.fileName))) {
      for (const { name, owner, isDoc } of tagsIn(file)) {
        if (name !== 'encoder' || !isDoc || !owner || !ts.isVariableStatement(owner)) continue;
        for (const declaration of owner.declarationList.declarations) this.#add(declaration);
      }
    }
  }

  /** A union's codec is for its name, so it applies only if `written` has that name in it. */
  codecFor(members: readonly ts.Type[], written = members[0]): CustomCodec | undefined {
    if (this.#codecs.size === 0) return undefined;
    return this.#codecs
      .get(keyOf(members))
      ?.find(
        ({ type }) =>
          members.length === 1 ||
          hasFlags(type, ts.TypeFlags.EnumLike) ||
          isWrittenWith(written, type),
      );
  }

  /** The codec for another instance of the same generic class or interface. */
  codecNear(type: ts.Type): CustomCodec | undefined {
    if (!hasObjectFlags(type, ts.ObjectFlags.Reference)) return undefined;
    return [...this.#codecs.values()].flat().find((one) => one.type.getSymbol() === type.symbol);
  }

  /** The bean of a generic class serves every instance of it. */
  beanFor(type: ts.Type): CustomBean | undefined {
    return this.#beans.get(type.getSymbol());
  }

  /** The Option that all of these are members of. A codec for one instance of it comes first. */
  optionFor(members: readonly ts.Type[]): CustomOption | undefined {
    if (this.#options.size === 0 || this.#codecs.has(keyOf(members))) return undefined;
    const found = new Set(
      members.map((member) => this.#options.get(member.aliasSymbol ?? member.getSymbol())),
    );
    return found.size === 1 ? [...found][0] : undefined;
  }

  declaredBy(declaration: ts.Node): CustomBean | CustomCodec | undefined {
    return this.#byDeclaration.get(declaration);
  }

  #add(declaration: ts.VariableDeclaration): void {
    const custom = readCustom(this.#program, declaration);
    const report = ({ message, remedy }: Complaint): void => {
      const complaint = { message: `${declaration.name.getText()} ${message}`, remedy };
      this.#problems.push(problemAt(locateNode(declaration.name), complaint));
    };
    if ('message' in custom) return report(custom);

    const { members } = splitEmpties(custom.type);
    const rival =
      'members' in custom
        ? this.optionFor(members)
        : (this.codecFor(members, custom.type) ?? this.beanFor(custom.type));
    if (rival) {
      if (rival.declaration !== declaration) report(twice(rival));
    } else if ('members' in custom) {
      for (const member of custom.members) this.#options.set(member, custom);
    } else {
      if ('stored' in custom) cached(this.#codecs, keyOf(members), () => []).push(custom);
      else this.#beans.set(custom.type.getSymbol(), custom);
      this.#byDeclaration.set(declaration, custom);
    }
  }
}

function twice({ name, declaration }: Custom): Complaint {
  const { file, line } = locateNode(declaration);
  const first = `${declaration.name.getText()}, at ${displayPath(file)}:${line}`;
  return {
    message: `is a second bean or codec for ${name}; the first is ${first}.`,
    remedy: 'Keep one of them.',
  };
}

/** How the generated file imports a bean or a codec. */
export function exportOf(deriver: Deriver, { symbol, declaration }: Custom): Export {
  const found = deriver.context.specifiers.valueExport(symbol);
  if (found) return found;
  const message = `${symbol.name} has @encoder, but its file does not export it.`;
  const remedy = 'Declare it at the top level of the file, with export.';
  const fixes = (): Fix[] => addExport(declaration);
  deriver.context.problems.push(
    problemAt(locateNode(declaration.name), { message, remedy, fixes }),
  );
  return { module: '', name: symbol.name, local: symbol.name };
}

export function deriveCodec(deriver: Deriver, codec: CustomCodec, site: Site): Shape {
  const { name, stored, declaration } = codec;
  const inside = {
    ...namedSite(site, name),
    declaration,
    editable: declaration,
    fieldType: stored,
    outer: site,
  };
  const of = deriver.derive(stored, inside);
  if (
    of.kind === 'nullable' ||
    of.kind === 'option' ||
    (of.kind === 'lazy' && stored === codec.type)
  ) {
    const message = `has a codec that stores it as ${textOf(deriver.checker, stored)}.`;
    const remedy =
      'Store it as another type, and one that is never empty: nulls do not reach a codec.';
    return deriver.report(inside, { message, remedy });
  }
  const shape: DerivedCodec = {
    kind: 'codec',
    name,
    of,
    declared: exportOf(deriver, codec),
    codec: STORED_FORM_ONLY,
  };
  return shape;
}
