// Every import from hyparquet and hyparquet-writer. Their `src/` modules are no stable API, so check
// these on each upgrade. The writer pins an older hyparquet, which reads some files wrongly: it
// drops a byte order mark from a column's name, and the top bit of an unsigned delta's first value.
import type { FileMetaData } from 'hyparquet';
import type { ByteWriter } from 'hyparquet-writer/src/bytewriter.js';
import { writeMetadata } from 'hyparquet-writer/src/metadata.js';

export type * from 'hyparquet';
export { parquetMetadata } from 'hyparquet';
export { parquetHeader } from 'hyparquet/src/column.js';
export { deltaBinaryUnpack } from 'hyparquet/src/delta.js';
export { snappyUncompress } from 'hyparquet/src/snappy.js';
export { readVarInt } from 'hyparquet/src/thrift.js';
export { ByteWriter } from 'hyparquet-writer/src/bytewriter.js';
export { writePageHeader } from 'hyparquet-writer/src/datapage.js';
export { writeRleBitPackedHybrid } from 'hyparquet-writer/src/encoding.js';
export { snappyCompress } from 'hyparquet-writer/src/snappy.js';

export const writeFooter = writeMetadata as (writer: ByteWriter, footer: FileMetaData) => void;
