import type { Lease } from './client.js';

/** Spark's meaning, for `db.sql` too. */
const FIXED: Readonly<Record<string, string>> = {
  TimeZone: 'UTC',
  Calendar: 'gregorian',
  error_on_division_by_zero: 'true',
  ieee_floating_point_ops: 'false',
  default_null_order: 'nulls_first_on_asc_last_on_desc',
  preserve_insertion_order: 'true',
  default_collation: '',
};

const NAMES = Object.keys(FIXED);

/** The statements that set them. */
export const FIXED_SETTINGS = NAMES.map((name) => `SET GLOBAL ${name} = '${FIXED[name]}'`);

export function checkConfig(config: Readonly<Record<string, unknown>>): void {
  // `null_order` is another name of `default_null_order`.
  const fixed = [...NAMES, 'null_order'].map((name) => name.toLowerCase());
  const refused = Object.keys(config).find((name) => fixed.includes(name.toLowerCase()));
  if (refused) throw fixedSettingError(refused);
}

/** Puts back, and refuses, what the lease's last statement has changed of them. */
export async function restoreFixedSettings(lease: Lease): Promise<void> {
  const run = async (sql: string): Promise<unknown[][]> =>
    (await lease.run({ sql, parameters: [] })).getRows();
  const [values] = await run(`SELECT ${NAMES.map((name) => `current_setting('${name}')`).join()}`);
  const at = NAMES.findIndex(
    (name, at) => String(values[at]).toLowerCase() !== FIXED[name].toLowerCase(),
  );
  if (at < 0) return;
  // Not every setting has a value of the session's.
  await run(`SET SESSION ${NAMES[at]} = '${FIXED[NAMES[at]]}'`).catch(() => undefined);
  await run(FIXED_SETTINGS[at]);
  throw fixedSettingError(NAMES[at]);
}

function fixedSettingError(name: string): TypeError {
  return new TypeError(`${name} cannot be set, since results would differ from Spark's`);
}
