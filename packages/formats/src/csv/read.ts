import { createBatch } from '#encoder';
import { fieldsOfColumns, nullableField, typeOfTarget } from '#schema';
import type { StructTarget, StructType, Target } from '#schema';
import type { FormatInput, FormatReader, ReadBatch } from '../format.js';
import type { FormatReadOptions } from '../options.js';
import { nullValuesOf } from '../text/cleaning.js';
import { Locale } from '../text/spelling.js';
import { CsvBatch } from './batch.js';
import { CsvColumn } from './column.js';
import { detectConventions } from './detect/conventions.js';
import { detectDialect, hasHeader } from './detect/dialect.js';
import { OnePass } from './one-pass.js';
import { isRow, rowFaultOf, warnOfStrayQuotes, type BlankRule } from './rows.js';
import { recordsOf, tokenizeMore, type Records } from './tokenize.js';
import { isFreeText } from './write.js';

/** Opens CSV in UTF-8. Each column is given the type of the field that will read it. */
export async function openCsv(
  input: FormatInput,
  target: StructTarget,
  given: FormatReadOptions,
): Promise<FormatReader | undefined> {
  const [window, options] = [input.text(), { ...given, warn: input.warn }];
  const dialect = await detectDialect(window, options, input.extension, target);
  if (!dialect) return undefined;

  const locale = new Locale(options);
  const names = dialect.names.slice(0, dialect.width);
  // For each column, the field that reads it.
  const fields = fieldsOfColumns(target, names).map((at) =>
    at === undefined ? undefined : target.fields[at],
  );
  const targets = fields.map((field): Target => field?.target ?? { kind: 'string' });
  const schema: StructType = {
    kind: 'struct',
    fields: names.map((name, at) => nullableField(name, typeOfTarget(targets[at]))),
  };
  const columns = fields.map((field, at) => field && new CsvColumn(field, at, locale, options));
  const mayBeNull = fields.every((field) => field?.nullable ?? true);
  const rule = blankRule(targets, mayBeNull, options);
  const onePass = OnePass.of(dialect, nullValuesOf(options));

  const fill = (batch: CsvBatch, records: Records, isLast: boolean): void => {
    const limit = onePass ? OnePass.limitOf(records.bytes) : 0;
    for (let isMore = true; isMore;) {
      onePass?.read(records, batch, limit);
      const first = records.count;
      const most = records.consumed < limit ? first + 1 : Infinity;
      tokenizeMore(records, isLast, most);
      for (let record = first; record < records.count; record++) {
        if (isRow(records, record, dialect, rule, options.warn))
          batch.addRecord(records, record, rowFaultOf(records, record, dialect));
      }
      isMore = records.count === most;
    }
    warnOfStrayQuotes(records, options);
  };

  const batches = async function* (): AsyncGenerator<ReadBatch> {
    let batch = new CsvBatch(window.bytes, dialect, []);
    const split = (records: Records, isLast: boolean): void => {
      batch = new CsvBatch(records.bytes, dialect, columns, batch);
      fill(batch, records, isLast);
    };
    for await (const { consumed } of recordsOf(window, dialect, dialect.firstLine, split)) {
      await detectConventions(batch, consumed, window, dialect, options.warn);
      yield finished(batch, schema);
    }
  };
  return { schema, batches };
}

function finished(rows: CsvBatch, schema: StructType): ReadBatch {
  return {
    batch: createBatch(schema, rows.finish()),
    faults: rows.faults,
    locate: (row) => ({ line: rows.lineOf(row), text: rows.textOf(row) }),
  };
}

/** A row of nulls is written with `""` in a column that is not text. Without one, it is blank. */
export function blankRule(
  columns: readonly Target[],
  mayBeNull: boolean,
  options: FormatReadOptions,
): BlankRule {
  const nullValues = nullValuesOf(options);
  const keeps =
    mayBeNull && (nullValues.length === 0 ? columns.every(isFreeText) : nullValues.includes(''));
  return {
    keepsEmptyLines: keeps && columns.length <= 1,
    keepsEmptyCells: keeps || !hasHeader(options),
    isGuess: mayBeNull && nullValues.length === 0,
  };
}
