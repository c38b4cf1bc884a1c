import type { FileFormat } from '../format.js';
import { appendCsv } from './append.js';
import { inferCsv } from './infer.js';
import { openCsv } from './read.js';
import { csvWriter } from './write.js';

export const CSV: FileFormat<'csv'> = {
  name: 'csv',
  title: 'CSV',
  extensions: ['csv', 'tsv', 'tab'],
  options: ['sep', 'header', 'nullValue', 'spreadsheet'],
  readOptions: ['cells', 'trim', 'nullValue', 'skipLines'],
  codecs: [],
  open: openCsv,
  createWriter: csvWriter,
  infer: inferCsv,
  append: appendCsv,
};
