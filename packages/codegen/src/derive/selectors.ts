import { ts } from 'ts-morph';
import { closestName } from '#schema';
import { cached } from '../cached.js';
import { problemAt, type Complaint, type Problem } from '../problem.js';
import { isOutputName } from '../project/outputs.js';
import { exportsOf } from '../project/specifiers.js';
import type { ConfigLine, Name } from '../project/tag-config.js';
import { fieldNameOf } from './classes/members.js';
import { FIELD_TAGS, TYPE_TAGS, carriesTag, type Tag } from './comments.js';
import { FlatUnions, NOT_A_UNION } from './flat.js';
import { formatEntry } from './json/entries.js';
import { isPrimitive } from './primitives.js';
import { originsOf } from './properties.js';
import { isForeign, isUneditable } from './site.js';
import { isTypeDeclaration, type TypeDeclaration } from './tags.js';
import { hasFlags, hasTypeParameters, keyOf, nameOf, splitEmpties } from './type-facts.js';

/** A type's declaration, under a name that a file has for it. */
interface Named {
  readonly file: ts.SourceFile;
  /** Its namespaces, and its own name. */
  readonly path: readonly string[];
  readonly declaration: TypeDeclaration;
}

/** A type; or the symbol of a generic one, which stands for all of its instances. */
type Owner = ts.Type | ts.Symbol;

interface FieldRule {
  readonly line: ConfigLine;
  readonly key: Name;
  readonly owners: ReadonlySet<Owner>;
  /** `*.id` also reaches types that have no name. */
  readonly isForAll: boolean;
}

/** Finds what the lines of a config name in one program. */
export class Selectors {
  readonly #program: ts.Program;
  readonly #checker: ts.TypeChecker;
  readonly #problems: Problem[];
  readonly #typeTags = new Map<ts.Node, Tag[]>();
  readonly #encoders = new Map<ts.SourceFile, Map<TypeDeclaration, Tag>>();
  readonly #jsonTypes = new Set<string | ts.Symbol>();
  readonly #fieldRules: FieldRule[] = [];
  /** The lines that have named nothing so far, and what to say of each. */
  readonly unmatched = new Map<ConfigLine, Complaint>();
  /** The files that `@encoder` lines name. */
  readonly namedFiles = new Set<string>();
  /** The unions with `@flat`, from a line or from their source. */
  readonly flat: FlatUnions;
  readonly #ranks: ReadonlyMap<string, number>;
  #declared: Named[] | undefined;

  constructor(program: ts.Program, lines: readonly ConfigLine[], problems: Problem[]) {
    this.#program = program;
    this.#checker = program.getTypeChecker();
    this.#problems = problems;
    this.flat = new FlatUnions(program);
    this.#ranks = new Map(lines.flatMap(({ tags }, at) => tags.map((tag) => [placeOf(tag), at])));
    for (const line of lines) this.#add(line);
  }

  typeTags(declarations: readonly ts.Node[]): Tag[] {
    return declarations.flatMap((node) => this.#typeTags.get(node) ?? []);
  }

  /** A tag in the source wins, and then that of the last line. */
  winners(own: readonly Tag[], configured: readonly Tag[]): Tag[] {
    const rankOf = (tag: Tag): number => this.#ranks.get(placeOf(tag)) ?? 0;
    const wins = (tag: Tag): boolean =>
      !own.some(({ name }) => name === tag.name) &&
      configured.every((other) => other.name !== tag.name || rankOf(other) <= rankOf(tag));
    return [...own, ...configured.filter(wins)];
  }

  /** The tags that only an `@encoder` type can have, which exact lines give to others. */
  idleTypeTags(): Tag[] {
    const hasEncoder = (node: ts.Node): boolean =>
      carriesTag(node, 'encoder') ||
      [...this.#encoders.values()].some((all) => all.has(node as TypeDeclaration));
    const all = [...this.#typeTags].flatMap(([node, tags]) =>
      tags.map((tag) => ({ tag, isUsed: hasEncoder(node) })),
    );
    const used = new Set(all.filter(({ isUsed }) => isUsed).map(({ tag }) => placeOf(tag)));
    return all.map(({ tag }) => tag).filter((tag) => !tag.isWildcard && !used.has(placeOf(tag)));
  }

  /** The types that a file is to have encoders for. It may only pass them on from another. */
  encodersOf(file: ts.SourceFile): ReadonlyMap<TypeDeclaration, Tag> {
    return this.#encoders.get(file) ?? new Map();
  }

  /** A union is stored as JSON if one of its variants is. */
  isJson(members: readonly ts.Type[]): boolean {
    const isMarked = (type: ts.Type): boolean =>
      [keyOf([type]), type.aliasSymbol, type.getSymbol()].some(
        (key) => key && this.#jsonTypes.has(key),
      );
    return (
      this.#jsonTypes.size > 0 && (this.#jsonTypes.has(keyOf(members)) || members.some(isMarked))
    );
  }

  mayTagField(key: string): boolean {
    return this.#fieldRules.some((rule) => rule.key.pattern.test(key));
  }

  /** A line for a type's field also holds for the types that take the field from it. */
  fieldTags(owner: ts.Type, key: string, declarations: readonly ts.Node[]): Tag[] {
    const rules = this.#fieldRules.filter((rule) => rule.key.pattern.test(key));
    const origins = rules.length > 0 ? originsOf(this.#checker, owner, key) : [];
    const known = origins.flatMap((type) => [type, type.aliasSymbol, type.getSymbol()]);
    const isIn = (file: RegExp): boolean =>
      declarations.some((node) => file.test(node.getSourceFile().fileName));
    return rules.flatMap(({ line, owners, isForAll }) => {
      const applies =
        (isForAll && (!line.file || isIn(line.file))) ||
        known.some((one) => one && owners.has(one));
      if (applies) this.unmatched.delete(line);
      return applies ? line.tags : [];
    });
  }

  #add(line: ConfigLine): void {
    const named = this.#namedIn(line);
    const owners = new Map<Name, Set<Owner>>();
    const keys = new Set<string>();
    let isMatched = false;
    for (const one of named) {
      const rest = restAfter(one.path, line.names);
      const key = rest?.at(-1);
      if (rest?.length === 0) isMatched = this.#addType(line, one) || isMatched;
      if (!rest || !key) continue;
      const type = this.#checker.getTypeAtLocation(one.declaration.name ?? one.declaration);
      const found = this.#ownersBelow([type], rest.slice(0, -1));
      if (!this.#checkOwn(line, one.declaration, rest.length > 1 ? found : [])) return;
      const own =
        rest.length === 1 && hasTypeParameters(one.declaration)
          ? [type.aliasSymbol ?? type.symbol]
          : [];
      const all = cached(owners, key, () => new Set());
      for (const owner of [...found, ...own]) all.add(owner);
      for (const { name } of found.flatMap((owner) => owner.getProperties()))
        keys.add(name).add(fieldNameOf(name) ?? name);
    }

    const isForAll = line.names.length === 2 && line.names[0].text === '*';
    if (isForAll && owners.size === 0) owners.set(line.names[1], new Set());
    for (const [key, all] of owners) {
      if (!this.#checkTags(line, FIELD_TAGS, 'a field')) return;
      this.#fieldRules.push({ line, key, owners: all, isForAll });
      isMatched ||= [...keys].some((name) => key.pattern.test(name));
    }
    if (isMatched) return;
    const [wanted, known] =
      owners.size > 0
        ? [line.names[line.names.length - 1], [...keys]]
        : [line.names[0], named.map(({ path }) => path[path.length - 1])];
    const guess = closestName(wanted.text, known);
    const noun =
      owners.size > 0 ? 'field' : named.length > 0 || !line.file ? 'type' : 'file with types';
    this.unmatched.set(line, {
      message: `${line.selector} matches no ${noun} of this project.`,
      remedy: guess === undefined ? 'Correct it, or remove it.' : `Did you mean ${guess}?`,
    });
  }

  /** Says whether it counts as a match. */
  #addType(line: ConfigLine, { file, declaration, path }: Named): boolean {
    if (!this.#checkTags(line, TYPE_TAGS, 'a type')) return true;
    let isMatched = false;
    for (const tag of line.tags) {
      if (tag.name === 'encoder') {
        // Nothing can be generated inside a package, whose types may share a name with the project's.
        if (isForeign(file) || isOutputName(file.fileName)) continue;
        if (line.file) this.namedFiles.add(file.fileName);
        if (path.length === 1 || !line.isWildcard)
          cached(this.#encoders, file, () => new Map()).set(declaration, tag);
      } else if (tag.name === 'flat') {
        const isUnion = this.flat.add(declaration);
        if (!isUnion && (line.isWildcard || isForeign(file))) continue;
        if (!isUnion) this.#problems.push(problemAt(line.location, NOT_A_UNION));
      } else if (tag.name === 'json' && tag.text === '') {
        this.#addJson(line, declaration);
      } else {
        cached(this.#typeTags, declaration, () => []).push({ ...tag, owner: declaration });
      }
      isMatched = true;
    }
    return isMatched;
  }

  #addJson(line: ConfigLine, declaration: TypeDeclaration): void {
    const type = this.#checker.getTypeAtLocation(declaration.name ?? declaration);
    const { members } = splitEmpties(type);
    // The checker takes an alias of `string` for `string` itself, wherever that stands.
    const isPlain = (member: ts.Type): boolean =>
      hasFlags(member, ts.TypeFlags.Any) || (isPrimitive(member) && !member.isIntersection());
    if (!members.every(isPlain)) {
      this.#jsonTypes.add(
        hasTypeParameters(declaration) ? (type.aliasSymbol ?? type.symbol) : keyOf(members),
      );
    } else if (!line.isWildcard && !isForeign(declaration)) {
      const message = `${line.selector} cannot be told from other uses of ${this.#checker.typeToString(members[0] ?? type)}.`;
      this.#problems.push(
        problemAt(line.location, { message, remedy: 'Name its fields instead, as Type.field.' }),
      );
    }
  }

  /** Tags belong to a type, so a line that reaches a shared one would hold wherever that is used. */
  #checkOwn(line: ConfigLine, declaration: TypeDeclaration, reached: readonly ts.Type[]): boolean {
    if (line.names.slice(0, -1).some(({ text }) => text.includes('*'))) return true;
    const alias = ts.isTypeAliasDeclaration(declaration) ? declaration.type : undefined;
    // Generated code has aliases of aliases, of which only the last is meant to be used.
    const isSynonym =
      alias && ts.isTypeReferenceNode(alias) && !alias.typeArguments && !isUneditable(declaration);
    const types = isSynonym ? [this.#checker.getTypeAtLocation(alias), ...reached] : reached;
    const shared = types
      .filter(
        (type) => !(type.aliasSymbol ?? type.getSymbol())?.declarations?.some(hasTypeParameters),
      )
      .map((type) => nameOf(this.#program, type, [type]))
      .find((name) => name !== undefined && name !== declaration.name?.text);
    if (shared === undefined) return true;
    const key = formatEntry([shared, line.names[line.names.length - 1].text]);
    const message = `${line.selector} is a field of ${shared}, and a tag on it holds wherever ${shared} is used.`;
    const remedy = `If that is meant, write ${key}. If not, use a type of its own there, such as an interface that extends ${shared}.`;
    this.#problems.push(problemAt(line.location, { message, remedy }));
    return false;
  }

  #checkTags(line: ConfigLine, allowed: readonly string[], noun: string): boolean {
    const stray = line.tags.find(({ name }) => !allowed.includes(name));
    if (!stray) return true;
    const remedy = noun === 'a type' ? 'Name a field, as Type.field.' : 'Name a type.';
    const message = `${line.selector} names ${noun}, and @${stray.name} is not for one.`;
    this.#problems.push(problemAt(line.location, { message, remedy }));
    return false;
  }

  /** The object types that properties lead to, through nulls, unions and what containers hold. */
  #ownersBelow(types: readonly ts.Type[], keys: readonly Name[]): ts.Type[] {
    const checker = this.#checker;
    const reached = new Set(types.flatMap((type) => splitEmpties(type).members));
    const owners: ts.Type[] = [];
    for (const owner of reached) {
      const isContainer =
        /^(Readonly)?(Array|Set|Map)$/.test(owner.getSymbol()?.name ?? '') ||
        checker.isTupleType(owner);
      const items = isContainer
        ? checker.getTypeArguments(owner as ts.TypeReference)
        : [owner.getStringIndexType()];
      for (const item of items)
        for (const member of item ? splitEmpties(item).members : []) reached.add(member);
      if (!isContainer && !isPrimitive(owner)) owners.push(owner);
      // A generic type can go on making new ones.
      if (reached.size > 1000) break;
    }
    const [key, ...rest] = keys;
    if (keys.length === 0) return owners;
    const properties = owners
      .flatMap((owner) => owner.getProperties())
      .filter(({ name }) => key.pattern.test(name));
    return this.#ownersBelow(
      properties.map((property) => checker.getTypeOfSymbol(property)),
      rest,
    );
  }

  /** A name with a `*` is not looked for in packages, which have very many. */
  #namedIn({ file: pattern, names }: ConfigLine): Named[] {
    const files = this.#program
      .getSourceFiles()
      .filter((file) => !this.#program.isSourceFileDefaultLibrary(file));
    const declared = (this.#declared ??= files.flatMap((file) => declaredIn(file, file, [])));
    if (!pattern)
      return declared.filter(({ file }) => !names[0].text.includes('*') || !isForeign(file));

    const passedOn = files
      .filter(({ fileName }) => pattern.test(fileName))
      .flatMap((file) =>
        exportsOf(this.#checker, this.#checker.getSymbolAtLocation(file)).flatMap(
          ({ name, symbol }) => {
            const declaration = symbol.declarations?.find(isTypeDeclaration);
            return declaration ? [{ file, path: [name], declaration }] : [];
          },
        ),
      );
    return [...declared.filter(({ file }) => pattern.test(file.fileName)), ...passedOn];
  }
}

function placeOf({ file, position }: Tag): string {
  return `${position} ${file.fileName}`;
}

function declaredIn(file: ts.SourceFile, parent: ts.Node, path: readonly string[]): Named[] {
  const named: Named[] = [];
  ts.forEachChild(parent, (node) => {
    if (isTypeDeclaration(node) && node.name)
      named.push({ file, path: [...path, node.name.text], declaration: node });
    const inner = ts.isModuleDeclaration(node)
      ? [...path, node.name.text]
      : ts.isModuleBlock(node) && path;
    if (inner) for (const one of declaredIn(file, node, inner)) named.push(one);
  });
  return named;
}

/** The names that follow a type's, if they start with that. Its namespaces may be left out. */
function restAfter(path: readonly string[], names: readonly Name[]): readonly Name[] | undefined {
  for (let count = 1; count <= Math.min(path.length, names.length); count++) {
    // A `*` is always the type, and never its namespace.
    const fits = (name: string, at: number): boolean =>
      at === count - 1 ? names[at].pattern.test(name) : names[at].text === name;
    if (path.slice(-count).every(fits)) return names.slice(count);
  }
  return undefined;
}
