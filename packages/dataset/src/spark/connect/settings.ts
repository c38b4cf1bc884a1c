import { SparkError } from './errors.js';

export type SessionConfig = Readonly<Record<string, string | number | boolean>>;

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
]);

/** An early abort waits for a report of progress, which by default comes every two seconds. */
const DEFAULTS = { 'spark.connect.progress.reportInterval': '250ms' };

export function sessionSettings(config: SessionConfig): Record<string, string> {
  const entries = Object.entries<SessionConfig[string]>({ ...DEFAULTS, ...config });
  const settings = new Map(entries.map(([key, value]) => [key, String(value)]));
  for (const [key, { value, otherwise }] of FIXED) {
    if ((settings.get(key) ?? value).toLowerCase() !== value.toLowerCase()) {
      const message = `${key} must be ${value}, or ${otherwise}`;
      const remedies = ['Leave it out of the config.'];
      throw new SparkError('the Spark config is not valid', message, { remedies });
    }
    settings.set(key, value);
  }
  return Object.fromEntries(settings);
}
