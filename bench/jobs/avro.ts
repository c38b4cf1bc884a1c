import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import avsc from 'avsc';
import type { Encoder } from 'rowsmith';
import { avroCodec, avroSchema } from 'rowsmith/avro';
import { readRows, writeRows } from 'rowsmith/files';
import type { Job } from '../job.js';
import { bigLong } from './bytes.js';

/** The times of FLAT are within 2^53 microseconds, so this can do without a bigint. */
class DateType extends avsc.types.LogicalType {
  override _fromValue(micros: number): Date {
    return new Date(micros / 1000);
  }

  override _toValue(date: Date): number {
    return date.getTime() * 1000;
  }
}

/** rowsmith's schema, set up for bigints and Dates. */
function avscType(schema: unknown): avsc.Type {
  return avsc.Type.forSchema(schema as avsc.Schema, {
    logicalTypes: { 'timestamp-micros': DateType },
    typeHook: (part) => (part === 'long' ? bigLong : undefined),
  });
}

/** avsc gives instances of its own classes. */
const plain = (rows: unknown): unknown => structuredClone(rows);

export const toAvro: Job = {
  name: 'Avro `encode`',
  runsOn: ['FLAT', 'NESTED'],
  prepare({ encoder }, rows) {
    const { schema, encode, decode } = avroCodec(encoder);
    const type = avscType(schema);
    const theirs = (bytes: Uint8Array): unknown => type.fromBuffer(Buffer.from(bytes));
    return {
      expected: rows,
      contenders: [
        {
          name: 'rowsmith',
          run: () => rows.map((row) => encode(row)),
          readBack: (all: Uint8Array[]) => plain(all.map(theirs)),
        },
        {
          name: 'avsc',
          run: () => rows.map((row) => type.toBuffer(row)),
          readBack: (all: Uint8Array[]) => all.map(decode),
        },
      ],
    };
  },
};

export const fromAvro: Job = {
  name: 'Avro `decode`',
  runsOn: ['FLAT', 'NESTED'],
  prepare({ encoder }, rows) {
    const { schema, decode } = avroCodec(encoder);
    const type = avscType(schema);
    const all = rows.map((row) => type.toBuffer(row));
    return {
      expected: rows,
      contenders: [
        { name: 'rowsmith', run: () => all.map((bytes) => decode(bytes)) },
        {
          name: 'avsc',
          run: () => all.map((bytes): unknown => type.fromBuffer(bytes)),
          readBack: plain,
        },
      ],
    };
  },
};

// Files are in memory and not compressed, so that they can be set beside messages.

function writeWithAvsc<T>(rows: readonly T[], encoder: Encoder<T>): Promise<Buffer> {
  const blocks = new avsc.streams.BlockEncoder(avscType(avroSchema(encoder)));
  for (const row of rows) blocks.write(row);
  return buffer(blocks.end());
}

function readWithAvsc(bytes: Buffer): Promise<unknown[]> {
  const rows: unknown[] = [];
  return new Promise((resolve, reject) => {
    Readable.from([bytes])
      .pipe(new avsc.streams.BlockDecoder({ parseHook: avscType }))
      .on('data', (row) => rows.push(row))
      .on('end', () => resolve(rows))
      .on('error', reject);
  });
}

export const avroFileToObjects: Job = {
  name: 'Avro file to objects',
  runsOn: ['FLAT', 'NESTED'],
  async prepare({ encoder }, rows) {
    const bytes = await writeWithAvsc(rows, encoder);
    return {
      expected: rows,
      contenders: [
        { name: 'rowsmith', run: () => readRows(bytes, encoder) },
        { name: 'avsc', run: () => readWithAvsc(bytes), readBack: plain },
      ],
    };
  },
};

export const objectsToAvroFile: Job = {
  name: 'objects to Avro file',
  runsOn: ['FLAT', 'NESTED'],
  prepare({ encoder }, rows) {
    const ours = async (): Promise<Buffer> => {
      const chunks: Uint8Array[] = [];
      const sink = new WritableStream<Uint8Array>({ write: (chunk) => void chunks.push(chunk) });
      await writeRows(sink, rows, encoder, { format: 'avro', compression: 'none' });
      return Buffer.concat(chunks);
    };
    const theirs = (): Promise<Buffer> => writeWithAvsc(rows, encoder);
    return {
      expected: rows,
      contenders: [
        {
          name: 'rowsmith',
          run: ours,
          readBack: (bytes: Buffer) => readWithAvsc(bytes).then(plain),
        },
        { name: 'avsc', run: theirs, readBack: (bytes: Buffer) => readRows(bytes, encoder) },
      ],
    };
  },
};
