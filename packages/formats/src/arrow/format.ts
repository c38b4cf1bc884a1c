import type { FileFormat } from '../format.js';
import { openArrow } from './open.js';
import { isArrow } from './stream.js';
import { openArrowStream } from './streamed.js';
import { ArrowWriter } from './writer.js';

export const ARROW: FileFormat<'arrow'> = {
  name: 'arrow',
  title: 'Arrow',
  extensions: ['arrow', 'arrows', 'feather', 'ipc'],
  hasMagic: isArrow,
  options: [],
  codecs: [],
  open: async (input) =>
    input.isSeekable ? openArrow(await input.randomAccess()) : openArrowStream(input.bytes()),
  createWriter: ({ schema, extension, role }) =>
    new ArrowWriter(schema, role !== 'stream' && extension !== 'arrows'),
  infer: 'declared',
  append: 'rewrite',
};
