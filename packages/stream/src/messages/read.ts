// Messages as rows, by the same rules on both engines.
import { isUtf8 } from 'node:buffer';
import { coreOfType, encoderOfType, type RowType } from '#dataset';
import type { EncoderCore } from '#encoder';
import { FormatError, SchemaError, ValueError, oneIssue, type Issue } from '#errors';
import { checkPermissive, corruptFieldOf, readParts, valuesOf, type MalformedRow } from '#files';
import { readJsonMessages } from '#formats';
import { typeOfTarget, type StructType } from '#schema';
import { avroCodecOf, type MessageFormat, type MessageReadOptions } from './options.js';

export interface MessageReading extends MessageFormat {
  readonly output: RowType;
  readonly options: MessageReadOptions;
}

/** `nameOf` says where a message is from, for errors. A null is a tombstone. */
export type MessageReader = (
  messages: readonly (Uint8Array | null)[],
  nameOf: (at: number) => string,
) => AsyncIterable<unknown[]>;

const TOMBSTONE = oneIssue(
  'null_value',
  "it is a tombstone, which has no value; to pass over those, set tombstones: 'skip'",
);

/** Throws if the type cannot take such messages. */
export function messageReader(reading: MessageReading): MessageReader {
  const core = coreOfType(reading.output);
  if (reading.options.mode === 'permissive') checkPermissive(core);
  const readJson = jsonReader(core, reading.options);
  if (reading.format === 'json') {
    return (messages, nameOf) =>
      readJson(
        messages.map((one) => one ?? [...TOMBSTONE]),
        nameOf,
        (at) => messages[at],
      );
  }

  const decode = decoderOf(reading, core);
  return async function* (messages, nameOf) {
    let values: unknown[] = [];
    for (const [at, message] of messages.entries()) {
      let issues: readonly Issue[] = TOMBSTONE;
      try {
        if (message) {
          values.push(await decode(message));
          continue;
        }
      } catch (error) {
        // Anything else, such as a registry that is down, is no fault of the message's.
        if (![FormatError, SchemaError, ValueError].some((type) => error instanceof type))
          throw error;
        ({ issues } = error as ValueError);
      }
      // As a broken row of JSON, it is treated as the mode says.
      const text = reading.format === 'avro' ? null : message;
      for await (const kept of readJson(
        [[...issues]],
        () => nameOf(at),
        () => text,
      ))
        values = values.concat(kept);
    }
    yield values;
  };
}

type JsonReader = (
  messages: readonly (Uint8Array | Issue[])[],
  nameOf: (at: number) => string,
  textOf: (at: number) => Uint8Array | null,
) => AsyncIterable<unknown[]>;

function jsonReader(core: EncoderCore<unknown>, options: MessageReadOptions): JsonReader {
  const { mode = 'failfast', onMalformed } = options;
  const bound = core.bind(typeOfTarget(core.target) as StructType);
  return (messages, nameOf, textOf) => {
    const report = (row: MalformedRow): unknown => {
      const file = nameOf(row.row);
      if (mode !== 'failfast') return onMalformed?.({ ...row, file, row: 0, line: undefined });
      const remedies = ["To go on past such messages, set mode: 'dropmalformed'."];
      throw new ValueError(`${file} is not a valid ${core.name}`, row.issues, { file, remedies });
    };
    const locate = (at: number): { line: number; text: string } => {
      const bytes = textOf(at);
      return { line: 1, text: bytes ? new TextDecoder().decode(bytes) : nameOf(at) };
    };
    const batch = { ...readJsonMessages(messages, core.target, options), locate };
    const modes = {
      mode: mode === 'failfast' ? 'dropmalformed' : mode,
      onMalformed: report,
    } as const;
    return valuesOf(batch, { bound }, core, modes, { file: undefined, firstRow: 0 });
  };
}

function decoderOf(
  reading: MessageReading,
  core: EncoderCore<unknown>,
): (message: Uint8Array) => unknown {
  if (reading.format === 'avro') return avroCodecOf(reading.output, reading).decode;
  const corrupt = corruptFieldOf(core.target);
  const fields = core.schema.fields.filter((_, at) => at !== corrupt);
  if (reading.format === 'text') {
    if (fields.length !== 1 || fields[0].type.kind !== 'string')
      throw new TypeError(
        `format: 'text' needs a type with one string field, which ${core.name} is not`,
      );
    const { fromRow } = encoderOfType(reading.output);
    return (line) =>
      fromRow(core.schema.fields.map((_, at) => (at === corrupt ? null : textOf(line))));
  }
  // Each line is a file of its own, so that no guess depends on which lines arrive together.
  const header = fields.map(({ name }) => name);
  const options = {
    ...reading.options,
    format: 'csv',
    header,
    sep: ',',
    mode: 'failfast',
  } as const;
  return async (content) => {
    const part = { file: undefined, content, partition: new Map() };
    const rows: unknown[] = [];
    for await (const values of readParts([part], core, options)) rows.push(...values);
    if (rows.length === 1) return rows[0];
    throw new FormatError('the line cannot be read', oneIssue('malformed', 'it is not one row'));
  };
}

function textOf(line: Uint8Array): string {
  if (isUtf8(line)) return Buffer.from(line).toString();
  throw new FormatError('the line cannot be read', oneIssue('malformed', 'it is not UTF-8'));
}
