import { coreOf, createEncoder, type Encoder, type EncoderCore, type Shape } from '#encoder';

/** As much of an encoder as can be sent to another machine. */
export interface RowType {
  readonly name: string;
  readonly shape: Shape;
}

export function rowTypeOf<T>(encoder: Encoder<T>): RowType {
  const { name, shape } = coreOf(encoder);
  return { name, shape };
}

export function encoderOfType({ name, shape }: RowType): Encoder<unknown> {
  return createEncoder(name, shape);
}

export function coreOfType(type: RowType): EncoderCore<unknown> {
  return coreOf(encoderOfType(type));
}
