import { all } from './all.js';
import { isOption } from './brand.js';
import { fromOptional } from './java-optional.js';
import { lookup } from './lookup.js';
import { from, type Option as OptionType } from './option.js';

export { none, some, type None, type Some } from './option.js';

export type Option<T> = OptionType<T>;

/** The ways into an Option, other than `some` and `none`, and the test for one. */
export const Option = /* @__PURE__ */ Object.freeze({ from, fromOptional, all, lookup, isOption });
