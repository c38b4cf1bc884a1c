import { coreOfType, type RowType } from '#dataset';
import { checkWriteOptions, outputOf, partitionKeys, type WriteOptions } from '#files';
import { JOB_RULES, checkpointedJob, pathOf } from '../../options.js';
import type { CheckpointedJobOptions, Destination, EndpointRequest } from '../../options.js';
import type { StreamSink } from '../../sink.js';
import { checkOutput } from './output-folder.js';
import { openWriter } from './writer.js';

export interface StreamSinkOptions extends Omit<WriteOptions, 'ifExists'>, CheckpointedJobOptions {}

export interface FileSink extends StreamSink {
  readonly kind: 'files';
  readonly path: string;
  readonly type: RowType;
  readonly options: WriteOptions;
}

export function toFiles({
  engine,
  type,
  target,
  options: unchecked,
}: EndpointRequest): Destination {
  const given: Partial<StreamSinkOptions & WriteOptions> = unchecked;
  if ((given.format ?? target) === 'console') {
    throw new TypeError("the console takes no path: call writeStream({ format: 'console' })");
  }
  const { checkpoint, trigger, ifExists, ...options } = given;
  if (ifExists) throw new TypeError('a stream takes no ifExists: it always adds to its folder');
  checkWriteOptions(given, { ...JOB_RULES, ifExists: undefined });
  const job = checkpointedJob(engine, 'files', { checkpoint, trigger });
  const path = pathOf(engine, target, 'output');
  outputOf(path, options);
  partitionKeys(coreOfType(type), options.partitionBy ?? []);
  const sink: FileSink = {
    kind: 'files',
    guarantee: 'exactlyOnce',
    path,
    type,
    options,
    checkUnused: () => checkOutput(path),
    open: (last) => openWriter(sink, last),
  };
  return { sink, ...job };
}
