import type { StoreOptions } from '#store';

export function unsupported(option: string, reason: string): TypeError {
  return new TypeError(`Spark cannot honour ${option}: ${reason}`);
}

export function checkStoreOptions({ s3, fetch }: StoreOptions): void {
  if (!s3 && !fetch) return;
  const reason = 'the cluster reaches files by its own settings, such as those under fs.s3a';
  throw unsupported(`the option ${s3 ? 's3' : 'fetch'}`, reason);
}
