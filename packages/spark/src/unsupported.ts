export function unsupported(option: string, reason: string): TypeError {
  return new TypeError(`Spark cannot honour ${option}: ${reason}`);
}
