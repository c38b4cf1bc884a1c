import { bean, type Int } from 'rowsmith';

/** A class that cannot be changed, and whose second setter is misnamed. */
export class Foo {
  private a: Int = 0;
  private b = '';

  getA(): Int {
    return this.a;
  }
  setA(a: Int): void {
    this.a = a;
  }
  getB(): string {
    return this.b;
  }
  setB_misnamed(b: string): void {
    this.b = b;
  }
}

/** @encoder */
export const fooBean = bean(Foo, { b: { get: 'getB', set: 'setB_misnamed' } });
