import type { Role } from './builders.js';
import type { FileContext } from './context.js';

/**
 * How to refer to the type at some place. A nested type is reached from the root, as in
 * `Order['items'][number]`, because it may be anonymous, unexported or generic.
 */
export interface Place {
  /** A thunk, so that a helper type is imported only if it comes to be used. */
  readonly type: () => string;
  /** What to call the type there if it has no name. */
  readonly name: string;
}

export function partPlace(file: FileContext, { type, name }: Place, role: Role): Place {
  const through = (helper: string, suffix: string): Place => ({
    type: () => `${file.runtime.type(helper)}<${type()}>`,
    name: name + suffix,
  });
  switch (role) {
    case 'same':
      return { type, name };
    case 'present':
      return {
        type: () => (/^NonNullable<[^<]*>$/.test(type()) ? type() : `NonNullable<${type()}>`),
        name,
      };
    case 'held':
      return through('ItemOf', '');
    case 'element':
      return { type: () => `${type()}[number]`, name: `${name}Item` };
    case 'item':
      return through('ItemOf', 'Item');
    case 'key':
      return through('KeyOf', 'Key');
    case 'value':
      return through('ItemOf', 'Value');
    default:
      return { type: () => `${type()}[${role}]`, name: `${name}Item${role + 1}` };
  }
}
