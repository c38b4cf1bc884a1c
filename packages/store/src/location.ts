/** A path or a URL, in its parts. A string is not decoded, since Spark's URLs hold paths as they are. */
export interface Location {
  /** All of it. A URL may hold a password. */
  readonly text: string;
  /** In lower case. A plain path has none. */
  readonly scheme: string | undefined;
  /** The scheme as written, with its slashes, such as `s3a://`. An error shows no more than this. */
  readonly prefix: string;
  /** A host or a bucket, with any credentials. */
  readonly authority: string;
  readonly path: string;
}

/** One letter is a Windows drive. One slash is enough, since `path.join` drops the second. */
const URL_START = /^(\s*([a-z][a-z\d+.:-]+):)(?:\/\/([^/]*)|(?=\/))/i;

export function parseLocation(place: string | URL): Location {
  const protocol = place instanceof URL ? place.protocol : '';
  // A `URL` has escaped the spaces in a key.
  const text = /^s3a?:$/.test(protocol) ? percentDecoded(String(place)) : String(place);
  const match: (string | undefined)[] = URL_START.exec(text) ?? [];
  const [start = protocol, name = protocol, scheme = protocol.slice(0, -1), authority] = match;
  const path = text.slice(start.length);
  const slashes = authority !== undefined ? '//' : match.length > 0 ? '/' : '';
  return {
    text,
    scheme: scheme.toLowerCase() || undefined,
    prefix: name + slashes,
    authority: authority ?? '',
    path,
  };
}

/** A `%` that starts no escape of UTF-8 stays. */
export function percentDecoded(text: string): string {
  return text.replace(/(?:%[\da-f]{2})+/gi, (run) => {
    try {
      return decodeURIComponent(run);
    } catch {
      return run;
    }
  });
}

/** The names in a path, or in the path of a URL. */
export function segmentsOf(place: string): string[] {
  return parseLocation(place)
    .path.split('/')
    .filter((name) => name !== '');
}

/** An absolute path or a URL, cut off after `count` segments. */
export function ancestorOf(place: string, count: number): string {
  const origin = place.slice(0, place.length - parseLocation(place).path.length);
  return [origin, ...segmentsOf(place).slice(0, count)].join('/');
}
