import { createBatch } from '#encoder';
import type { Issue } from '#errors';
import { typeOfTarget, type StructTarget, type StructType } from '#schema';
import { NULL } from '../builders/builder.js';
import type { ReadBatch, RowFault } from '../format.js';
import type { FormatReadOptions } from '../options.js';
import { Locale } from '../text/spelling.js';
import { recordReader } from './read.js';
import { ReadContext } from './reader.js';
import { BadSyntax, END, Scanner } from './scanner.js';

/** Reads one record from each message. One that is given as its issues becomes a broken row. */
export function readJsonMessages(
  messages: readonly (Uint8Array | Issue[])[],
  target: StructTarget,
  options: FormatReadOptions,
): ReadBatch {
  const context = new ReadContext(new Locale(options), options.unused === 'error');
  const reader = recordReader(target, context, options);
  const { builder } = reader;
  builder.reserve(messages.length);
  const faults = new Map<number, RowFault>();
  messages.forEach((message, row) => {
    if (Array.isArray(message)) return void faults.set(row, { issues: message, isBroken: true });
    const scanner = new Scanner(message);
    try {
      reader.read(scanner, row);
      if (scanner.peek() !== END) throw new BadSyntax('the end');
      if (builder.states[row] === NULL && context.issues.length === 0)
        context.report('null_value', 'expected an object, got null');
    } catch (thrown) {
      if (!(thrown instanceof BadSyntax)) throw thrown;
      builder.states[row] = NULL;
      context.issues = [{ code: 'syntax', path: [], message: scanner.explain(thrown) }];
    }
    const { issues, cause } = context;
    if (issues.length === 0) return;
    faults.set(row, { issues, isBroken: builder.states[row] === NULL, cause });
    [context.issues, context.cause] = [[], undefined];
  });
  const columns = { ...builder.finish(messages.length), validity: undefined };
  return { batch: createBatch(typeOfTarget(target) as StructType, columns), faults };
}
