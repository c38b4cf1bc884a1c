// A client's own error may hold a signed URL, a key or a token, so none is passed on, even as a cause.

/** How Node, browsers and node-fetch refuse a header. They quote it, in full and unescaped. */
const BAD_HEADER = /(invalid|legal HTTP) header (name|value)|header '.*' has invalid value/i;

/** What a client's error says, without any header, or any URL's credentials or query. */
export function reasonOf(error: unknown): string {
  const { message, code, cause } = Object(error) as Partial<Error> & { code?: string };
  // `fetch` says only that it failed, and keeps the reason in a cause.
  if (cause !== undefined) return reasonOf(cause);
  const text = message || (code ?? String(error));
  if (BAD_HEADER.test(text))
    return "a header's name or value is not valid; does a token hold a line break?";
  return text.replace(/\/\/[^/\s]*@/g, '//').replace(/\?\S+/g, '');
}

/** `fetch` refuses credentials in a URL, so they go in a header. */
export function splitLogin(text: string): { href: string; headers: Record<string, string> } {
  const url = new URL(text);
  const login = `${url.username}:${url.password}`.replace(/%([\da-f]{2})/gi, (_, hex: string) =>
    String.fromCharCode(parseInt(hex, 16)),
  );
  return {
    href: Object.assign(url, { username: '', password: '' }).href,
    headers: login === ':' ? {} : { authorization: `Basic ${btoa(login)}` },
  };
}
