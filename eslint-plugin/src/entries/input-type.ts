import type ts from 'typescript';
import type { Analysis } from '../analysis.js';
import type { Inlet, Maker } from './inlets.js';

/**
 * The type of the value that an argument sends in. The argument's own type comes first: the
 * payload may be wider, by an annotation or by an Option that is merged with it.
 */
export function inputType(
  { checker }: Analysis,
  maker: Maker,
  { path, isExact }: Inlet,
  argument: ts.Type | undefined,
  payload: ts.Type,
): ts.Type | undefined {
  let own = isExact ? argument : undefined;
  if (own && path.length > 0) {
    const only = path.length === 1 ? path[0].kind : undefined;
    if (only === 'result') own = plainResultOf(own);
    else if (only === 'entry') own = own.getStringIndexType();
    else own = only === 'item' && checker.isArrayType(own) ? own.getNumberIndexType() : undefined;
  }
  return own ?? (maker.option.payload.isUnion() ? undefined : payload);
}

function plainResultOf(callback: ts.Type): ts.Type | undefined {
  const signatures = callback.getCallSignatures();
  const isPlain = signatures.length === 1 && !signatures[0].typeParameters;
  return isPlain ? signatures[0].getReturnType() : undefined;
}
