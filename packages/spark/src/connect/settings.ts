import type { Channel } from './channel.js';
import { SparkError } from './errors.js';

export type SessionConfig = Readonly<Record<string, string | number | boolean>>;

type Values = Readonly<Partial<Record<string, string>>>;

/** What rowsmith's results rest on, and what would happen otherwise. */
const FIXED = new Map([
  ['spark.sql.session.timeZone', { value: 'UTC', otherwise: 'timestamps would shift' }],
  ['spark.sql.ansi.enabled', { value: 'true', otherwise: 'overflow would wrap silently' }],
  [
    'spark.sql.variable.substitute',
    { value: 'false', otherwise: '${…} in a name or a string would be replaced' },
  ],
  [
    'spark.sql.legacy.parameterSubstitution.constantsOnly',
    { value: 'false', otherwise: 'Spark Connect would bind no arguments' },
  ],
  [
    'spark.sql.parser.escapedStringLiterals',
    { value: 'false', otherwise: 'quotes and backslashes in a parameter would change' },
  ],
  [
    'spark.sql.timestampType',
    { value: 'TIMESTAMP_LTZ', otherwise: 'an instant would become a local time' },
  ],
]);

const DEFAULTS = {
  // An early abort waits for a report of progress, which by default comes every two seconds.
  'spark.connect.progress.reportInterval': '250ms',
  // Spark's default, INT96, is deprecated, and has no statistics for a filter to use.
  'spark.sql.parquet.outputTimestampType': 'TIMESTAMP_MICROS',
  'parquet.page.verify-checksum.enabled': 'true',
};

/**
 * How the names start, after `spark.sql.`, of Spark 4.1's settings that change a result. Each has
 * Spark's own default, whatever the server's is, unless `config` names it.
 */
const PINNED = [
  // The meaning of SQL.
  'ansi.',
  'binaryOutputStyle',
  'caseSensitive',
  'charAsVarchar',
  'chunkBase64String.',
  'crossJoin.',
  'datetime.java8API.',
  'decimalOperations.',
  'defaultColumn.useNulls',
  'function.',
  'groupBy',
  'icu.',
  'lateralColumnAlias.',
  'legacy.',
  'mapKeyDedupPolicy',
  'optimizer.decorrelate',
  'orderByOrdinal',
  'parser.quotedRegexColumnNames',
  'preserveCharVarcharTypeInfo',
  'prioritizeOrdinalResolutionInSort.',
  'readSideCharPadding',
  'stableDerivedColumnAlias.',
  'storeAssignmentPolicy',
  'variant.allowDuplicateKeys',
  // What is read and written.
  'avro.datetimeRebase',
  'columnNameOfCorruptRecord',
  'csv.parser.columnPruning.',
  'files.ignore',
  'json.enable',
  'jsonGenerator.',
  'optimizer.metadataOnly',
  'parquet.binaryAsString',
  'parquet.datetimeRebase',
  'parquet.fieldId.read.',
  'parquet.inferTimestampNTZ.',
  'parquet.int96',
  'parquet.mergeSchema',
  'parquet.respectSummaryFiles',
  'parquet.writeLegacyFormat',
  'sources.partitionColumnTypeInference.',
  'sources.partitionOverwriteMode',
  'sources.useV1SourceList',
  // How rows and errors come back, and how often a task runs.
  'error.messageFormat',
  'execution.arrow.compression.',
  'execution.arrow.useLargeVarTypes',
  'execution.sortBeforeRepartition',
  'execution.topKSortFallbackThreshold',
  // Streams.
  'streaming.fileStreamSink.ignoreMetadata',
  'streaming.noDataMicroBatches.',
  'streaming.numRecentProgressUpdates',
  'streaming.stopActiveRunOnRestart',
];

/** These say where a table is stored and how a session starts, and not what a query gives. */
const UNPINNED = /\.legacy\.(createHiveTableByDefault|sessionInitWithConfigDefaults)$/;

export function sessionSettings(config: SessionConfig): Record<string, string> {
  const entries = Object.entries<SessionConfig[string]>({ ...DEFAULTS, ...config });
  const settings = Object.fromEntries(entries.map(([key, value]) => [key, String(value)]));
  const values = { ...fixedValues(), ...settings };
  const error = fixedChange(values, 'the Spark config is not valid', 'Leave it out of the config.');
  if (error) throw error;
  return { ...settings, ...fixedValues() };
}

/** Holds a session to its settings. */
export class Settings {
  /** Where the views are that all the server's sessions see. */
  readonly globalDatabase: string;
  readonly #channel: Channel;
  readonly #own: Readonly<Record<string, string>>;
  /** The server's own values of the pinned settings. */
  readonly #servers: readonly (readonly [string, string | undefined])[];

  /** This opens the session. */
  static async apply(channel: Channel, own: Readonly<Record<string, string>>): Promise<Settings> {
    const request = { operation: { set: { pairs: own } } };
    const { serverSessionId } = await channel.call('config', [request], { prompt: true });
    channel.expectServerSession(serverSessionId);
    const values = await valuesIn(channel);
    const settings = new Settings(channel, own, values);
    await settings.#dropServerValues(values);
    return settings;
  }

  private constructor(channel: Channel, own: Readonly<Record<string, string>>, values: Values) {
    this.#channel = channel;
    this.#own = own;
    this.#servers = Object.entries(values).filter(([key]) => isPinned(key) && !(key in own));
    this.globalDatabase = values['spark.sql.globalTempDatabase'] ?? 'global_temp';
  }

  /** After a statement of the user's. RESET goes back to the server's values, and SET may be refused. */
  async recheck(isReset: boolean): Promise<void> {
    const values = await valuesIn(this.#channel);
    const error = fixedChange(values, 'the setting is put back', 'Leave out that statement.');
    const lost = Object.entries(this.#own).filter(([key]) => isReset && key in DEFAULTS);
    const pairs = { ...Object.fromEntries(lost), ...fixedValues() };
    if (error ?? isReset) await this.#channel.call('config', [{ operation: { set: { pairs } } }]);
    if (isReset) await this.#dropServerValues(values);
    else if (error) throw error;
  }

  async #dropServerValues(values: Values): Promise<void> {
    const keys = this.#servers.flatMap(([key, value]) => (values[key] === value ? [key] : []));
    if (keys.length > 0) await this.#channel.call('config', [{ operation: { unset: { keys } } }]);
  }
}

/** Those that the server or the session has set. */
async function valuesIn(channel: Channel): Promise<Values> {
  const { pairs } = await channel.call('config', [{ operation: { all: {} } }], { prompt: true });
  return pairs;
}

function isPinned(key: string): boolean {
  return PINNED.some((start) => key.startsWith(`spark.sql.${start}`)) && !UNPINNED.test(key);
}

function fixedValues(): Record<string, string> {
  return Object.fromEntries([...FIXED].map(([key, { value }]) => [key, value]));
}

function fixedChange(values: Values, summary: string, remedy: string): SparkError | undefined {
  for (const [key, { value, otherwise }] of FIXED) {
    if (values[key]?.toLowerCase() === value.toLowerCase()) continue;
    const message = `${key} must be ${value}, or ${otherwise}`;
    return new SparkError(summary, message, { remedies: [remedy] });
  }
  return undefined;
}
