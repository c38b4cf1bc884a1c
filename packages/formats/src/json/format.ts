import type { FileFormat } from '../format.js';
import { appendJson } from './append.js';
import { firstKeys } from './first-keys.js';
import { inferJson } from './infer.js';
import { openJson } from './read.js';
import { recordWriter } from './write.js';

/** Each reads both forms. The name settles a doubt, and what is written. */
function jsonFormat(isLines: boolean): Omit<FileFormat, 'name' | 'extensions'> {
  return {
    title: 'JSON',
    options: [],
    readOptions: ['cells', 'records'],
    codecs: [],
    open: (input, target, options) =>
      Promise.resolve(openJson(input.text(), target, { ...options, warn: input.warn }, isLines)),
    firstNames: (input, { records }) => firstKeys(input.text(), isLines, records),
    // Spark and DuckDB both take a `.json` part for JSON Lines.
    createWriter: ({ target, role }) => recordWriter(target, !isLines && role !== 'part'),
    infer: (input, inference, options) => inferJson(input, inference, options, isLines),
    append: (file, spec) => appendJson(file, spec, isLines),
  };
}

export const JSON_ARRAY: FileFormat<'json'> = {
  ...jsonFormat(false),
  name: 'json',
  extensions: ['json'],
  matchesText: (start) => /^\s*(\{|\[\s*[{["\]])/.test(start),
};

export const JSON_LINES: FileFormat<'jsonl'> = {
  ...jsonFormat(true),
  name: 'jsonl',
  variantOf: 'json',
  extensions: ['jsonl', 'ndjson'],
};
