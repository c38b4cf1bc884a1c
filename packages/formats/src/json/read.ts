import { createBatch } from '#encoder';
import type { Warn } from '#errors';
import { typeOfTarget, type StructTarget, type StructType } from '#schema';
import type { RowFault, FormatReader, ReadBatch } from '../format.js';
import { NULL } from '../builders/builder.js';
import type { FormatReadOptions } from '../options.js';
import { cleanerOf } from '../text/cleaning.js';
import { Locale } from '../text/spelling.js';
import { textAt, type Window } from '../text/window.js';
import { CleanedReader } from './cleaned.js';
import { ReadContext, type ValueReader } from './reader.js';
import { JsonRecords } from './records.js';
import { StructReader } from './struct.js';
import { valueReader } from './values.js';
import { wrappedRows } from './wrapped.js';

/** Opens JSON or JSON Lines in UTF-8. It has no schema of its own, and is read as the target's. */
export function openJson(
  text: Window,
  target: StructTarget,
  options: FormatReadOptions,
  isNamedLines: boolean,
): FormatReader {
  const schema = typeOfTarget(target) as StructType;
  const locale = new Locale(options);

  async function* batches(): AsyncGenerator<ReadBatch> {
    const records = await JsonRecords.open(text, isNamedLines, options.records);
    let isFirst = options.records === undefined;
    for (let lastCount = 0; ;) {
      const context = new ReadContext(locale, options.unused === 'error');
      const reader = recordReader(target, context, options);
      const { builder } = reader;
      // Windows are alike, so this spares most of the growing.
      builder.reserve(lastCount + (lastCount >> 3));
      const faults = new Map<number, RowFault>();
      const starts: number[] = [];
      const ends: number[] = [];

      const add = (start: number, end: number, found?: RowFault): void => {
        if (found) faults.set(starts.length, found);
        if (context.issues.length > 0) [context.issues, context.cause] = [[], undefined];
        starts.push(start);
        ends.push(end);
      };
      const window = await records.next({
        read(scanner) {
          builder.reserve(starts.length + 1);
          reader.read(scanner, starts.length);
        },
        accept(start, end) {
          const isBroken = builder.states[starts.length] === NULL;
          if (isBroken && context.issues.length === 0)
            context.report('null_value', 'expected an object, got null');
          add(
            start,
            end,
            context.issues.length > 0
              ? { issues: context.issues, isBroken, cause: context.cause }
              : undefined,
          );
        },
        broken: (start, end, message) =>
          add(start, end, { issues: [{ code: 'syntax', path: [], message }], isBroken: true }),
      });
      if (!window) return;
      lastCount = starts.length;
      if (isFirst && starts.length > 0) {
        isFirst = false;
        const record = window.bytes.subarray(starts[0], ends[0]);
        const path = faults.get(0)?.isBroken ? undefined : wrappedRows(record, target);
        if (path !== undefined) suggestRecords(path, faults.get(0), options.warn);
      }
      yield {
        batch: createBatch(schema, { ...builder.finish(starts.length), validity: undefined }),
        faults,
        locate: (row) => ({
          line: window.lineAt(starts[row]),
          text: textAt(window.bytes, starts[row], ends[row]),
        }),
      };
    }
  }
  return { schema, batches };
}

/** The document is read as one row, which is malformed, or else all nulls. */
function suggestRecords(path: string, fault: RowFault | undefined, warn: Warn | undefined): void {
  const remedy = `if the rows are in ${path}, set records to ${JSON.stringify(path)}`;
  if (!fault) return warn?.('records', `the first record has none of the type's keys; ${remedy}`);
  const [first] = fault.issues;
  fault.issues[0] = { ...first, message: `${first.message}; ${remedy}` };
}

export function recordReader(
  target: StructTarget,
  context: ReadContext,
  options: FormatReadOptions,
): ValueReader {
  const fields = target.fields.map(({ label, target: type }) => {
    const clean = cleanerOf(options, label);
    return clean ? new CleanedReader(type, clean, context) : valueReader(type, context);
  });
  return new StructReader(target, fields, context);
}
