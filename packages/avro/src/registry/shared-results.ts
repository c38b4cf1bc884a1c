/** Results that take a request. Calls at the same time share one, and a failure is forgotten. */
export class SharedResults<Key, Value> {
  readonly #known = new Map<Key, Value>();
  readonly #pending = new Map<Key, Promise<Value>>();

  known(key: Key): Value | undefined {
    return this.#known.get(key);
  }

  forget(key: Key): void {
    this.#known.delete(key);
  }

  async get(key: Key, load: () => Promise<Value>): Promise<Value> {
    const found = this.#known.get(key) ?? this.#pending.get(key);
    if (found) return found;
    const loading = load();
    this.#pending.set(key, loading);
    try {
      const value = await loading;
      this.#known.set(key, value);
      return value;
    } finally {
      this.#pending.delete(key);
    }
  }
}
