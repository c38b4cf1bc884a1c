import type { Shape } from '#encoder';
import type { Root } from '../derive/model.js';
import { Imports } from './imports.js';
import { between, call, render } from './layout.js';
import { quote } from './literals.js';
import { Scope } from './scope.js';
import { ShapeEmitter } from './shapes.js';

/** The source of one generated file. It depends on nothing but its arguments. */
export function emitFile(header: string, sourcePath: string, roots: readonly Root[]): string {
  const scope = new Scope();
  // The exports are promised their names, and the user's types have the next claim.
  const encoderNames = roots.map(({ name }) => scope.mint(`${name}Encoder`));
  const source = new Imports(sourcePath, scope);
  const typeNames = roots.map(({ name, exportName }) => source.type(exportName, name));
  const runtime = new Imports('rowsmith/runtime', scope);

  const importedTypes = new Map<Shape, string>();
  roots.forEach(({ shape }, at) => {
    if (!importedTypes.has(shape)) importedTypes.set(shape, typeNames[at]);
  });

  const blocks: string[] = [];
  const shapes = new ShapeEmitter({ scope, runtime, blocks }, importedTypes);
  roots.forEach(({ name, shape }, at) => {
    const type = typeNames[at];
    const expression = shapes.expression(shape, { type, name });
    const encoder = call(`${runtime.value('defineEncoder')}<${type}>`, quote(name), expression);
    const declaration = `export const ${encoderNames[at]}: ${runtime.type('Encoder')}<${type}> = `;
    blocks.push(render(between(declaration, encoder, ';')));
  });

  const head = [header, ...runtime.statements(), ...source.statements()].join('\n');
  return `${[head, ...blocks].join('\n\n')}\n`;
}
