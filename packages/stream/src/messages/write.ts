// Rows as messages, the same on both engines.
import { coreOfType, type RowType } from '#dataset';
import { cellReader, columnsOf, withLayout, type Column } from '#encoder';
import { isValid, jsonWriter, textReader } from '#formats';
import type { AtomicType } from '#schema';
import { avroCodecOf, type MessageFormat } from './options.js';

export interface MessageWriting extends MessageFormat {
  readonly input: RowType;
  /** The position of the field that is each message's key. */
  readonly keyAt: number | undefined;
}

export interface Message {
  readonly key: Buffer | null;
  readonly value: Buffer;
}

/** Throws if the type cannot be written so. */
export function messageWriter(
  writing: MessageWriting,
): (rows: readonly unknown[]) => Promise<Message[]> {
  const { input, keyAt } = writing;
  const core = coreOfType(input);
  const codec = writing.format === 'avro' ? avroCodecOf(input, writing) : undefined;
  return async (rows) => {
    const columns = columnsOf(core.toColumns(rows));
    const keyOf =
      keyAt === undefined
        ? () => null
        : keyWriter(
            core.schema.fields[keyAt].type as AtomicType,
            withLayout(columns, 'struct').child(keyAt),
          );
    const json = jsonWriter(core.target, columns);
    const messages: Message[] = [];
    for (const [at, row] of rows.entries()) {
      const value = codec ? Buffer.from(await codec.encode(row)) : Buffer.from(json(at));
      messages.push({ key: keyOf(at), value });
    }
    return messages;
  };
}

/** Bytes are a key as they are, and anything else is its text, as Java's `StringSerializer` sends it. */
function keyWriter(type: AtomicType, column: Column): (row: number) => Buffer | null {
  const cells = cellReader(type, column);
  const read =
    type.kind === 'binary'
      ? (row: number) => cells.read(row) as Uint8Array
      : textReader(type, column);
  return (row) => (isValid(column, row) ? Buffer.from(read(row)) : null);
}
