import type { FileFormat } from '../format.js';
import { AVRO_CODECS, compressorOf, type AvroCompression } from './codecs.js';
import { isAvro } from './container.js';
import { openAvro } from './read.js';
import { avroSchemaOf } from './write-schema.js';
import { AvroWriter } from './write.js';

export const AVRO: FileFormat<'avro'> = {
  name: 'avro',
  title: 'Avro',
  extensions: ['avro'],
  hasMagic: isAvro,
  options: [],
  codecs: Object.keys(AVRO_CODECS) as AvroCompression[],
  open: (input, target, { timeZone }) => openAvro(input, target, timeZone),
  async createWriter({ type, schema, codec, zlib }) {
    const columns = schema.fields.map(({ name }) => name);
    // Spark reads only a file whose rows are records.
    const avro = avroSchemaOf(type, { columns, unions: 'nested' });
    const own = codec as AvroCompression;
    return new AvroWriter(avro, own, await compressorOf(own, zlib));
  },
  infer: 'declared',
  append: 'rewrite',
};
