import { coreOfType } from '#dataset';
import { checkOutsideTables, checkParts, checkReadOptions, readParts } from '#files';
import type { ReadOptions } from '#files';
import { encodeLists } from '#formats';
import { locate } from '#store';
import { checkCount, pathOf, type EndpointRequest } from '../../options.js';
import { ROUND_BYTES } from '../../source.js';
import type { OffsetLog, SourceBatch, SourceReader, StreamSource } from '../../source.js';
import { split } from '../../split.js';
import { findNewFiles, rootOf, type NewFile } from './new-files.js';
import { FileOffsets, OFFSET_COLUMNS, type Exists, type FileOffset } from './offsets.js';

export interface StreamSourceOptions extends ReadOptions {
  /** The most files that go into one batch. */
  readonly maxFilesPerTrigger?: number | undefined;
}

export interface FileSource extends StreamSource<FileOffset> {
  readonly kind: 'files';
  readonly path: string;
  readonly options: ReadOptions;
  readonly maxFiles: number | undefined;
}

export async function fromFiles(request: EndpointRequest): Promise<FileSource> {
  const { engine, type, target } = request;
  const given: StreamSourceOptions = request.options;
  checkReadOptions(given, { maxFilesPerTrigger: 'number' });
  const { maxFilesPerTrigger: maxFiles, ...options } = given;
  checkCount('maxFilesPerTrigger', maxFiles);
  await checkParts([], coreOfType(type), options);
  const path = pathOf(engine, target, 'source');
  const source: FileSource = {
    kind: 'files',
    guarantee: 'exactlyOnce',
    path,
    type,
    options,
    maxFiles,
    offsetColumns: OFFSET_COLUMNS,
    async check() {
      const place = locate(path, options);
      await checkOutsideTables(place.store, [await rootOf(place)]);
    },
    open: (log) => openReader(source, log),
  };
  return source;
}

async function openReader(
  { path, type, options, maxFiles = Infinity }: FileSource,
  log: OffsetLog<FileOffset>,
): Promise<SourceReader<FileOffset>> {
  const core = coreOfType(type);
  const place = locate(path, options);
  const offsets = new FileOffsets(await log.read());
  const batchOf = (files: readonly NewFile[], exists: Exists): SourceBatch<FileOffset> => ({
    rounds: split(files, ROUND_BYTES, ({ offset }) => offset.size)
      .map((round) => round.map(({ part }) => part))
      .map((parts) => encodeLists(readParts(parts, core, options), core)),
    advance: () =>
      offsets.advance(
        files.map(({ offset }) => offset),
        exists,
      ),
  });
  return {
    async poll(amount) {
      const most = amount === 'all' ? Infinity : maxFiles;
      const { files, recognised, exists } = await findNewFiles(place, offsets, most);
      if (recognised.length > 0) await log.commit(offsets.add(recognised));
      return split(files, maxFiles, () => 1).map((batch) => batchOf(batch, exists));
    },
  };
}
