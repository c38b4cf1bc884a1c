import type { ts } from 'ts-morph';
import type { PlainLeafKind, Shape } from '#encoder';
import { reachable, type Root } from '../derive/model.js';
import { FileContext } from './context.js';
import { between, callCode, render } from './layout.js';
import { quote } from './literals.js';
import { ShapeEmitter } from './shapes.js';

/** What the runtime needs to be handed for each kind of shape that it does not always load. */
export const KITS = {
  withRefinements: ['oneOf', 'template', 'templates', 'safeInt', 'numberOrBigint', 'union'],
  withOptions: ['option'],
  withOptionCodecs: ['optionCodec'],
  withArrays: ['array', 'flat'],
  withCollections: ['map', 'record', 'set', 'tuple', 'flat'],
  withUnions: ['union'],
  withFlatUnions: ['flat'],
  withOneofs: ['oneof'],
  withAdapters: ['adapted'],
  withClasses: ['bean', 'codec'],
  withJson: ['json', 'unknown', 'anyOf'],
} as const;

/** A new kind of shape does not compile until a kit has it, or every encoder does. */
type Need =
  (typeof KITS)[keyof typeof KITS][number] | PlainLeafKind | 'struct' | 'nullable' | 'lazy';

function needsOf(shape: Shape): Need[] {
  if (shape.kind === 'option' && shape.codec) return ['optionCodec'];
  if (shape.kind === 'option' && shape.unsetTag !== undefined) return ['oneof'];
  return shape.kind === 'union' && shape.flat ? ['union', 'flat'] : [shape.kind];
}

function kitsOf(root: Shape): string[] {
  const kinds = [...reachable(root)].flatMap(needsOf);
  return Object.entries<readonly Need[]>(KITS).flatMap(([kit, own]) =>
    kinds.some((kind) => own.includes(kind)) ? kit : [],
  );
}

export interface EmittedFile {
  readonly text: string;
  /** By the names of the constants that stand for them. */
  readonly shapes: ReadonlyMap<string, Shape>;
  readonly roots: ReadonlyMap<string, Root>;
}

/** One generated file. It depends on nothing but its arguments. */
export function emitFile(header: string, roots: readonly Root[]): EmittedFile {
  const file = new FileContext();
  const { scope, runtime, blocks } = file;
  // The exports are promised their names, and the user's types have the next claim.
  const encoderNames = roots.map(({ name }) => scope.mint(`${name}Encoder`));
  const typeNames = roots.map(({ name, tagged, isCustom }) =>
    isCustom
      ? file.alias(name, `${runtime.type('TypeOf')}<typeof ${file.importValue(tagged)}>`)
      : file.importType(tagged),
  );

  const namedTypes = new Map<ts.Type, string>();
  roots.forEach(({ type }, at) => namedTypes.set(type, namedTypes.get(type) ?? typeNames[at]));

  const shapes = new ShapeEmitter(file, namedTypes);
  roots.forEach(({ name, shape }, at) => {
    const type = typeNames[at];
    const expression = shapes.expression(shape, { type: () => type, name });
    const kits = kitsOf(shape).map((kit) => runtime.value(kit));
    const encoder = callCode(
      `${runtime.value('defineEncoder')}<${type}>`,
      quote(name),
      expression,
      ...kits,
    );
    const declaration = `export const ${encoderNames[at]}: ${runtime.type('Encoder')}<${type}> = `;
    blocks.push(render(between(declaration, encoder, ';')));
  });

  return {
    text: `${[[header, ...file.importStatements()].join('\n'), ...blocks].join('\n\n')}\n`,
    shapes: file.shapes,
    roots: new Map(roots.map((root, at) => [encoderNames[at], root])),
  };
}
