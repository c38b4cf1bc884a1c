// Protobuf messages, declared as tables of field numbers. Their values are plain objects.
import type { BinaryReader, BinaryWriter } from '@bufbuild/protobuf/wire';
import { ValueError, describeValue, loadOptional } from '#errors';

const VARINT = 0;
const FIXED_64 = 1;
const DELIMITED = 2;
const FIXED_32 = 5;

/** One field of a message. `read` adds an occurrence to those before it, as `repeated` needs. */
export interface Field<T> {
  readonly number: number;
  write(writer: BinaryWriter, value: T): void;
  read(reader: BinaryReader, earlier: T | undefined): T;
}

/** Call it with a number to make a field of this type. */
export type FieldType<T> = (number: number) => Field<T>;

export interface Message<T> extends FieldType<T> {
  writeFields(writer: BinaryWriter, value: T): void;
  readFields(reader: BinaryReader, end: number): T;
}

export type ValueOf<M> = M extends Message<infer T> ? T : never;

type Fields = Readonly<Record<string, Field<unknown>>>;

type Values<F extends Fields> = {
  readonly [Name in keyof F]?: ReturnType<F[Name]['read']> | undefined;
};

function scalar<T>(
  wireType: number,
  write: (writer: BinaryWriter, value: T) => unknown,
  read: (reader: BinaryReader) => T,
): FieldType<T> {
  return (number) => ({
    number,
    // The tag is spelt out, as `writer.tag` takes an enum that is not loaded yet.
    write: (writer, value) => write(writer.uint32((number << 3) | wireType), value),
    read,
  });
}

/** `text`, unless UTF-8 would turn a part of it into U+FFFD. */
export function wellFormed(text: string): string {
  if (text.isWellFormed()) return text;
  const message = `${describeValue(text)} has half of a surrogate pair`;
  throw new ValueError('Spark cannot take this text', [
    { code: 'invalid_value', path: [], message },
  ]);
}

/** The reader's own decoder drops a leading U+FEFF. */
const UTF8 = new TextDecoder('utf-8', { ignoreBOM: true });

export const string = scalar<string>(
  DELIMITED,
  (writer, value) => writer.string(wellFormed(value)),
  (reader) => UTF8.decode(reader.bytes()),
);
export const bytes = scalar<Uint8Array>(
  DELIMITED,
  (writer, value) => writer.bytes(value),
  (reader) => reader.bytes(),
);
export const bool = scalar<boolean>(
  VARINT,
  (writer, value) => writer.bool(value),
  (reader) => reader.bool(),
);
export const int32 = scalar<number>(
  VARINT,
  (writer, value) => writer.int32(value),
  (reader) => reader.int32(),
);
export const int64 = scalar<bigint>(
  VARINT,
  (writer, value) => writer.int64(value),
  (reader) => BigInt(reader.int64()),
);
export const float = scalar<number>(
  FIXED_32,
  (writer, value) => writer.float(value),
  (reader) => reader.float(),
);
export const double = scalar<number>(
  FIXED_64,
  (writer, value) => writer.double(value),
  (reader) => reader.double(),
);

export function repeated<T>(item: Field<T>): Field<readonly T[]> {
  return {
    number: item.number,
    write(writer, values) {
      for (const value of values) item.write(writer, value);
    },
    read(reader, earlier = []) {
      // The list is the one that this function made for the first occurrence.
      (earlier as T[]).push(item.read(reader, undefined));
      return earlier;
    },
  };
}

export function map<T>(number: number, type: FieldType<T>): Field<Readonly<Record<string, T>>> {
  const entry = message({ key: string(1), value: type(2) })(number);
  return {
    number,
    write(writer, values) {
      for (const [key, value] of Object.entries(values)) entry.write(writer, { key, value });
    },
    read(reader, earlier = {}) {
      const { key = '', value } = entry.read(reader, undefined);
      return value === undefined ? earlier : { ...earlier, [key]: value };
    },
  };
}

/** A field whose message is declared later, or is the one that holds it. */
export function lazy<T>(number: number, type: () => FieldType<T>): Field<T> {
  return {
    number,
    write: (writer, value) => type()(number).write(writer, value),
    read: (reader, earlier) => type()(number).read(reader, earlier),
  };
}

/** Fields that are `undefined` are not written, and fields that are not declared are skipped. */
export function message<F extends Fields>(fields: F): Message<Values<F>> {
  const entries = Object.entries(fields);
  const byNumber = new Map(entries.map(([name, field]) => [field.number, { name, field }]));

  function writeFields(writer: BinaryWriter, values: Values<F>): void {
    for (const [name, field] of entries)
      if (values[name] !== undefined) field.write(writer, values[name]);
  }

  function readFields(reader: BinaryReader, end: number): Values<F> {
    const values: Record<string, unknown> = {};
    while (reader.pos < end) {
      const [number, wireType] = reader.tag();
      const known = byNumber.get(number);
      if (known) values[known.name] = known.field.read(reader, values[known.name]);
      else reader.skip(wireType, number);
    }
    return values as Values<F>;
  }

  const type = scalar<Values<F>>(
    DELIMITED,
    (writer, values) => {
      writeFields(writer.fork(), values);
      writer.join();
    },
    (reader) => readFields(reader, reader.uint32() + reader.pos),
  );
  return Object.assign(type, { writeFields, readFields });
}

/** A message that says something by being there. */
export const Marker = message({});

export interface Wire {
  encode<T>(type: Message<T>, value: T): Buffer;
  decode<T>(type: Message<T>, data: Uint8Array): T;
}

export async function loadWire(): Promise<Wire> {
  const { BinaryReader, BinaryWriter } = await loadOptional(
    '@bufbuild/protobuf',
    () => import('@bufbuild/protobuf/wire'),
  );
  return {
    encode(type, value) {
      const writer = new BinaryWriter();
      type.writeFields(writer, value);
      const { buffer, byteOffset, length } = writer.finish();
      return Buffer.from(buffer, byteOffset, length);
    },
    decode: (type, data) => type.readFields(new BinaryReader(data), data.length),
  };
}
