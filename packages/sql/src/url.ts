export function isJdbcUrl(url: string): boolean {
  return /^jdbc:/i.test(url);
}

/** JDBC takes a login apart from its URL. `address` is what follows the slashes, without that and with `parameters`. */
export function splitUrl(
  url: string,
  parameters: Readonly<Record<string, string>>,
): { login: Record<string, string>; address: string } {
  const { host, pathname, username, password, searchParams } = new URL(url);
  const login: Record<string, string> = {};
  for (const [name, inAuthority] of Object.entries({ user: username, password })) {
    const value = searchParams.get(name) ?? decodeURIComponent(inAuthority);
    searchParams.delete(name);
    if (value !== '') login[name] = value;
  }
  for (const [name, value] of Object.entries(parameters)) searchParams.set(name, value);
  return { login, address: `${host}${pathname || '/'}?${searchParams.toString()}` };
}

const SECRET_NAME = /pass|pwd|secret|token|credential|key$/i;

/** `name=value` after any driver's separator. The value is only looked at, since it may run into the next. */
const SETTING = /[?&;:,(/]\s*([\w.-]+)\s*=(?=\{((?:[^}]|\}\})*)\}|([^&;]*))/g;
/** `//user:password@host`, and Oracle's `:user/password@host`. */
const LOGIN = /(?:\/\/[^/:@]*:|:\w+\/(?!\/))"?(.*?)"?@[^@]*$/;

/** The texts that no error may show, given a database's URL and the options that Spark gets for it. */
export function secretsOf(url: string, options: Readonly<Record<string, string>>): string[] {
  const settings = Array.from(url.matchAll(SETTING), ([, name, braced, plain]) => {
    const value = braced || plain || '';
    return [value, value.replace(/[,)].*/s, '')].map((text) => [name, text]);
  }).flat();
  const written = [...settings, ...Object.entries(options)]
    .filter(([name]) => SECRET_NAME.test(name))
    .map(([, value]) => value)
    .concat(LOGIN.exec(url)?.[1] ?? []);
  const decoded = written.map((text) => new URLSearchParams(`v=${text}`).get('v') ?? '');
  // A flag such as `passwordless=true` is no secret, and would be struck from every message.
  return [...written, ...decoded].filter((text) => !/^(true|false|)$/i.test(text));
}
