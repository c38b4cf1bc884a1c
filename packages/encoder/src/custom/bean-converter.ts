import type { Composer } from '../compose.js';
import { wrapping } from '../containers/wrapping.js';
import type { Converter } from '../converter.js';
import { MISSING, type BeanShape, type Field } from '../shape.js';
import { beanWrapper } from './wrappers.js';

/** An optional field whose key or column is missing keeps what its class gives it. */
export function beanConverter(shape: BeanShape, compose: Composer): Converter {
  const wrapper = beanWrapper(shape);
  const plain = wrapping(compose(shape.of), wrapper);
  const mayKeep = ({ optional, whenMissing }: Field): boolean =>
    optional && whenMissing === undefined;
  const keys = shape.of.fields.filter(mayKeep).map(({ key }) => key);
  if (keys.length === 0) return plain;

  const fields = shape.of.fields.map((field) => ({ ...field, marksMissing: mayKeep(field) }));
  const marking = wrapping(compose({ ...shape.of, fields }), {
    ...wrapper,
    wrap(marked) {
      const values = marked as Readonly<Record<string, unknown>>;
      const missing = keys.filter((key) => values[key] === MISSING);
      if (missing.length === 0) return wrapper.wrap(values);
      const present = Object.entries(values).filter(([, value]) => value !== MISSING);
      return wrapper.wrap(Object.fromEntries(present), missing);
    },
  });
  return {
    ...plain,
    // An instance lacks no field: its `undefined` is a value.
    parse: (input) => (wrapper.isWrapped(input) ? plain : marking).parse(input),
    decoder: (match) => marking.decoder(match),
  };
}
