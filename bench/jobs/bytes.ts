import avro from 'avsc';
import { Packr } from 'msgpackr';
import type { Encoder } from 'rowsmith';
import type { Data } from '../data.js';
import type { Job } from '../job.js';
import type { Flat } from '../flat.js';

interface Serializer {
  readonly name: string;
  readonly write: (value: never) => Uint8Array;
  readonly read: (bytes: Buffer) => unknown;
  /** Turns what `read` gave into plain objects, if they are not. It is not timed. */
  readonly plain?: (rows: unknown[]) => unknown;
  readonly isAside?: boolean;
}

/** A FLAT row as a serializer with no bigint or no Date has it. */
type Stored = Omit<Flat, 'id' | 'at'> & { id: bigint | string; at: Date | number | string };

function stored(row: Flat, id: Stored['id'], at: Stored['at']): Stored {
  const { name, country, age, score, active, note } = row;
  return { id, name, country, age, score, active, note, at };
}

export const bigLong = avro.types.LongType.__with({
  fromBuffer: (bytes: Buffer) => bytes.readBigInt64LE(),
  toBuffer(value: bigint) {
    const bytes = Buffer.allocUnsafe(8);
    bytes.writeBigInt64LE(value);
    return bytes;
  },
  fromJSON: BigInt,
  toJSON: Number,
  isValid: (value: unknown) => typeof value === 'bigint',
  compare: (a: bigint, b: bigint) => Number(a - b),
});

function record(name: string, types: Record<string, unknown>): avro.Type {
  const fields = Object.entries(types).map(([name, type]) => ({ name, type }));
  return avro.Type.forSchema({ type: 'record', name, fields } as avro.Schema);
}

const AVRO = {
  FLAT: record('Flat', {
    id: bigLong,
    name: 'string',
    country: 'string',
    age: 'int',
    score: 'double',
    active: 'boolean',
    note: ['null', 'string'],
    at: 'long',
  }),
  NESTED: record('Nested', {
    id: 'int',
    address: record('Address', { street: 'string', city: 'string', zip: 'int' }),
    tags: { type: 'array', items: 'string' },
    items: { type: 'array', items: record('Item', { sku: 'string', qty: 'int', price: 'double' }) },
  }),
};

function serializers<T>(name: Data<T>['name'], encoder: Encoder<T>): Serializer[] {
  const packr = new Packr({ structures: [], int64AsType: 'bigint' });
  const isFlat = name === 'FLAT';
  return [
    { name: 'rowsmith', write: encoder.toBytes, read: encoder.fromBytes },
    {
      name: 'msgpackr',
      write: (row) => packr.pack(row),
      read: (bytes): unknown => packr.unpack(bytes),
    },
    {
      name: 'avsc',
      write: (row: Flat) =>
        AVRO[name].toBuffer(isFlat ? stored(row, row.id, row.at.getTime()) : row),
      read(bytes) {
        const row = AVRO[name].fromBuffer(bytes) as Flat;
        if (isFlat) row.at = new Date(row.at);
        return row;
      },
      // It gives instances of its own classes.
      plain: (rows) => structuredClone(rows),
    },
    {
      name: 'JSON',
      write: (row: Flat) =>
        Buffer.from(JSON.stringify(isFlat ? stored(row, `${row.id}`, row.at) : row)),
      read(bytes) {
        const row = JSON.parse(bytes.toString()) as Stored;
        if (isFlat) [row.id, row.at] = [BigInt(row.id), new Date(row.at)];
        return row;
      },
      isAside: true,
    },
  ];
}

const asTheyAre = (rows: unknown[]): unknown => rows;

export const toBytes: Job = {
  name: '`toBytes`',
  runsOn: ['FLAT', 'NESTED'],
  prepare: ({ name, encoder }, rows) => ({
    expected: rows,
    contenders: serializers(name, encoder).map(({ write, read, plain = asTheyAre, ...rest }) => ({
      ...rest,
      run: () => rows.map((row) => write(row as never)),
      readBack: (all: Buffer[]) => plain(all.map(read)),
    })),
  }),
};

export const fromBytes: Job = {
  name: '`fromBytes`',
  runsOn: ['FLAT', 'NESTED'],
  prepare: ({ name, encoder }, rows) => ({
    expected: rows,
    contenders: serializers(name, encoder).map(({ write, read, plain = asTheyAre, ...rest }) => {
      const all = rows.map((row) => Buffer.from(write(row as never)));
      return { ...rest, run: () => all.map((bytes) => read(bytes)), readBack: plain };
    }),
  }),
};
