// Which variant of a discriminated union each branch of an Avro union is.
import { isRecord } from '#encoder';
import { pairNames, type StructField, type StructTarget, type Target } from '#schema';
import { VARIANT_MARK, avroNameOf, withoutNamespace } from './types.js';
import type { AvroType, AvroUnion, VariantMark } from './types.js';

export type Tag = VariantMark['value'];

/** The lists go by branch, and have nothing for null. */
export interface Tagging {
  readonly field: StructField;
  readonly tags: readonly (Tag | undefined)[];
  /** A variant that has only its tag has no column. */
  readonly columns: readonly (string | undefined)[];
}

/** By the marks that rowsmith writes, or else by the names of the records, if variants are wanted. */
export function taggingOf(
  { branches }: AvroUnion,
  target: Target | undefined,
): Tagging | undefined {
  const held = branches.filter(({ kind }) => kind !== 'null');
  const marks = branches.map(markOf);
  const first = marks.find((mark) => mark !== undefined);
  const fitting = marks.filter((mark) => mark && typeof mark.value === typeof first?.value);
  if (first && new Set(fitting.map((mark) => mark?.value)).size === held.length) {
    return {
      field: tagField(first.tag, first.value),
      tags: marks.map((mark) => mark?.value),
      columns: branches.map((branch, at) => (hasFields(branch) ? marks[at]?.column : undefined)),
    };
  }
  const isWanted = target?.kind === 'struct' && target.variants;
  const isUnionOfRecords = held.length > 1 && held.some(({ kind }) => kind === 'record');
  return isWanted && isUnionOfRecords ? byNames(branches, target) : undefined;
}

function markOf(branch: AvroType): VariantMark | undefined {
  const mark = branch.kind === 'record' && branch.attributes[VARIANT_MARK];
  if (!isRecord(mark)) return undefined;
  const { tag, column, value } = mark;
  const isTag =
    typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean';
  return isTag && typeof tag === 'string' && typeof column === 'string'
    ? { tag, column, value }
    : undefined;
}

function hasFields(branch: AvroType): boolean {
  return branch.kind === 'record' && branch.fields.length > 0;
}

function tagField(name: string, example: Tag | undefined): StructField {
  const kind =
    typeof example === 'number' ? 'double' : typeof example === 'boolean' ? 'boolean' : 'string';
  return { name, type: { kind }, nullable: false, metadata: {} };
}

/** A variant answers to a record's full name as its tag, and to the short one as a field would. */
function byNames(branches: readonly AvroType[], target: StructTarget): Tagging {
  const variants = [...(target.variants ?? [])].map(([tag, at]) => ({
    tag,
    names: at === undefined ? [] : target.fields[at].names,
  }));
  const names = branches.map((branch) => {
    const name = avroNameOf(branch);
    return variants.some(({ tag }) => tag === name) ? name : withoutNamespace(name);
  });
  const records = [...branches.keys()].filter((at) => branches[at].kind === 'record');
  const owners = new Map<number, (typeof variants)[number]>();
  pairNames(
    variants.map(({ tag, names }) => [tag, ...names]),
    records.map((at) => names[at]),
  ).forEach((pairing, at) => {
    if (pairing?.columns.length === 1 && pairing.rivals.length === 0)
      owners.set(records[pairing.columns[0]], variants[at]);
  });

  // A branch that is no variant gets a tag that the type refuses, which only a string can be.
  const [{ names: tagNames, target: tagTarget }] = target.fields;
  const areAllKnown = branches.every(({ kind }, at) => kind === 'null' || owners.has(at));
  const typed = (tag: string): Tag => {
    if (areAllKnown && tagTarget.kind === 'double') return Number(tag);
    return areAllKnown && tagTarget.kind === 'boolean' ? tag === 'true' : tag;
  };
  const strangerTag = (branch: AvroType): string => {
    const name = avroNameOf(branch);
    return target.variants?.has(name) ? `${name} (Avro's ${branch.kind})` : name;
  };
  const tags = branches.map((branch, at) =>
    branch.kind === 'null' ? undefined : typed(owners.get(at)?.tag ?? strangerTag(branch)),
  );
  return {
    field: tagField(
      tagNames[0],
      tags.find((tag) => tag !== undefined),
    ),
    tags,
    columns: branches.map(
      (branch, at) => owners.get(at)?.names.at(0) ?? (hasFields(branch) ? names[at] : undefined),
    ),
  };
}
