/** A `Map<String, String>` as java-bridge presents it. Nothing in Java's type warns of null. */
export interface Parameters {
  get(name: string): Promise<string>;
  getSync(name: string): string;
  containsKey(name: string): Promise<boolean>;
  containsKeySync(name: string): boolean;
}
