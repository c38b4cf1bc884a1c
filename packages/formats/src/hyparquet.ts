// Every import from hyparquet and hyparquet-writer. Their `src/` modules are no stable API, so check
// these on each upgrade. The writer pins an older hyparquet, which reads some files wrongly: it
// drops a byte order mark from a column's name, and the top bit of an unsigned delta's first value.
import type { FileMetaData, PageHeader, SchemaElement } from 'hyparquet';
import type { ByteWriter } from 'hyparquet-writer/src/bytewriter.js';
import { writePageHeader } from 'hyparquet-writer/src/datapage.js';
import { writeMetadata } from 'hyparquet-writer/src/metadata.js';
import { unconvertMinMax } from 'hyparquet-writer/src/unconvert.js';

export type * from 'hyparquet';
export { parquetMetadata } from 'hyparquet';
export { parquetHeader } from 'hyparquet/src/column.js';
export { deltaBinaryUnpack } from 'hyparquet/src/delta.js';
export { snappyUncompress } from 'hyparquet/src/snappy.js';
export { readVarInt } from 'hyparquet/src/thrift.js';
export { ByteWriter } from 'hyparquet-writer/src/bytewriter.js';
export { snappyCompress } from 'hyparquet-writer/src/snappy.js';

export const writeHeader = writePageHeader as (writer: ByteWriter, header: PageHeader) => void;

/** It also declares that each column's bounds are in the order of its type. */
export const writeFooter = writeMetadata as (
  writer: ByteWriter,
  footer: FileMetaData,
  boundSize: number,
) => void;

/** Cuts bytes to a bound of at most `size`, and text between characters. If there is none, it cuts nothing. */
export const shortBound = unconvertMinMax as (
  value: Uint8Array,
  element: SchemaElement,
  isUpper: boolean,
  size: number,
) => Uint8Array;
