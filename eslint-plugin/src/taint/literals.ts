import ts from 'typescript';
import { firstOf } from '../analysis.js';
import { isImplementation } from '../flow/functions.js';
import { initializerOf, keyText } from '../flow/syntax.js';
import { ITEM } from '../types/path.js';
import { codeValue } from './calls.js';
import { valueOf } from './expressions.js';
import type { Trace } from './trace.js';
import { CLEAN, type Move, type Value } from './value.js';

export function objectValue(trace: Trace, literal: ts.ObjectLiteralExpression): Value {
  return (route) => {
    const move = route.at(0);
    if (move?.kind !== 'field' && move?.kind !== 'entry') return undefined;
    // From the last, since a later property hides an earlier one.
    for (const property of literal.properties.toReversed()) {
      if (ts.isSpreadAssignment(property)) {
        // In `{ port: 80, ...parsed }`, the field `port` may be an entry of `parsed`.
        const isRecord = trace.analysis.checker
          .getTypeAtLocation(property.expression)
          .getStringIndexType();
        const first: Move = isRecord ? { kind: 'entry', key: move.key } : move;
        const found = valueOf(trace, property.expression)([first, ...route.slice(1)]);
        if (found) return found;
        continue;
      }
      const key = keyText(property.name);
      const isCertain = key !== undefined && key === move.key;
      if (!isCertain && key !== undefined && move.key !== undefined) continue;
      const found = propertyValue(trace, property)(route.slice(1));
      if (found || isCertain) return found;
    }
    return undefined;
  };
}

function propertyValue(trace: Trace, property: ts.ObjectLiteralElementLike): Value {
  const initializer = initializerOf(property);
  if (initializer) return valueOf(trace, initializer);
  return isImplementation(property) ? codeValue(trace, property) : CLEAN;
}

export function arrayValue(trace: Trace, { elements }: ts.ArrayLiteralExpression): Value {
  return ([...route]) => {
    const move = route.shift();
    if (move?.kind !== 'field' && move?.kind !== 'item') return undefined;
    const chosen = elements.filter(
      (_, index) => move.kind === 'item' || move.key === String(index),
    );
    return firstOf(chosen, (element) =>
      ts.isSpreadElement(element)
        ? valueOf(trace, element.expression)([ITEM, ...route])
        : valueOf(trace, element)(route),
    );
  };
}
