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
  readonly isAside?: boolean;
}

type JsonFlat = Omit<Flat, 'id' | 'at'> & { id: string; at: string };

const bigLong = avro.types.LongType.__with({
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
  const revived = (row: JsonFlat): Flat => ({ ...row, id: BigInt(row.id), at: new Date(row.at) });
  return [
    { name: 'rowsmith', write: encoder.toBytes, read: encoder.fromBytes },
    {
      name: 'msgpackr',
      write: (row) => packr.pack(row),
      read: (bytes): unknown => packr.unpack(bytes),
    },
    {
      name: 'avsc',
      write: (row: Flat) => AVRO[name].toBuffer(isFlat ? { ...row, at: row.at.getTime() } : row),
      read(bytes) {
        const row = AVRO[name].fromBuffer(bytes) as Flat;
        if (isFlat) row.at = new Date(row.at);
        return row;
      },
      isAside: true,
    },
    {
      name: 'JSON',
      write: (row: Flat) => Buffer.from(JSON.stringify(isFlat ? { ...row, id: `${row.id}` } : row)),
      read(bytes) {
        const row = JSON.parse(bytes.toString()) as JsonFlat;
        return isFlat ? revived(row) : row;
      },
      isAside: true,
    },
  ];
}

/** avsc gives instances of its own classes. */
const plain = (rows: unknown[]): unknown => structuredClone(rows);

export const toBytes: Job = {
  name: '`toBytes`',
  targets: { FLAT: 2, NESTED: 2 },
  prepare: ({ name, encoder }, rows) => ({
    expected: rows,
    contenders: serializers(name, encoder).map(({ write, read, ...rest }) => ({
      ...rest,
      run: () => rows.map((row) => write(row as never)),
      readBack: (all: Buffer[]) => plain(all.map(read)),
    })),
  }),
};

export const fromBytes: Job = {
  name: '`fromBytes`',
  targets: { FLAT: 1.3, NESTED: 1.3 },
  prepare: ({ name, encoder }, rows) => ({
    expected: rows,
    contenders: serializers(name, encoder).map(({ write, read, ...rest }) => {
      const all = rows.map((row) => Buffer.from(write(row as never)));
      return { ...rest, run: () => all.map((bytes) => read(bytes)), readBack: plain };
    }),
  }),
};
