import type ts from 'typescript';
import type { OptionType } from '../types/option-type.js';
import type { Inlet } from './inlets.js';

/** A step at which a bare value gets into a Some. Both rules judge these and nothing else. */
export interface Entry {
  /** A call, a function that is handed on to be called, or an object literal. */
  readonly form: 'call' | 'point-free' | 'literal';
  readonly step: ts.Expression;
  /** The function that makes the Some; a literal has none. */
  readonly callee: ts.Expression | undefined;
  /** Where the signature that applies is declared. */
  readonly declaration?: ts.Node | undefined;
  /** The Option that comes of it. */
  readonly option: OptionType;
  readonly inlet: Inlet;
  /** The expression at the inlet; a point-free step has none. */
  readonly input: ts.Expression | undefined;
  /** The type of the value that gets in. */
  readonly type: ts.Type;
}
