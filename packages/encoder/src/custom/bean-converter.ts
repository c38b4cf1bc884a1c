import type { Composer } from '../compose.js';
import { wrapping } from '../containers/wrapping.js';
import type { Converter } from '../converter.js';
import { setOwn } from '../objects.js';
import { MISSING, hasClassDefault, type BeanShape, type Field } from '../shape.js';
import type { JsonObject } from '../values.js';
import { beanWrapper } from './wrappers.js';

/**
 * An optional field without a column keeps what its class gives it. So does one without a key, if
 * the generator saw a default: for any other, `toJson` leaves out the key to say `undefined`.
 */
export function beanConverter(shape: BeanShape, compose: Composer): Converter {
  const wrapper = beanWrapper(shape);
  const plain = wrapping(compose(shape.of), wrapper);
  const fields = shape.of.fields.map((field): Field => {
    if (!field.optional || field.whenMissing !== undefined) return field;
    return { ...field, marksMissing: hasClassDefault(shape, field) ? 'columnOrKey' : 'column' };
  });
  const keys = fields.flatMap(({ key, marksMissing }) => (marksMissing ? key : []));
  const defaulted = fields.filter(({ marksMissing }) => marksMissing === 'columnOrKey');
  if (keys.length === 0) return plain;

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
    toJson(value) {
      const json = plain.toJson(value) as JsonObject;
      for (const { key } of defaulted) if (!Object.hasOwn(json, key)) setOwn(json, key, null);
      return json;
    },
    // An instance lacks no field: its `undefined` is a value.
    parse: (input) => (wrapper.isWrapped(input) ? plain : marking).parse(input),
    decoder: (match) => marking.decoder(match),
  };
}
