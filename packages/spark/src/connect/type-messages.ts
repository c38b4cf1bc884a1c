// The messages in use from Spark Connect's types.proto.
import { Marker, bool, int32, lazy, message, repeated, string } from './wire.js';
import type { Message, ValueOf } from './wire.js';

const Length = message({ length: int32(1) });

/** Named as rowsmith's `kind`s are, where it has one. */
const LEAVES = {
  void: Marker(1),
  binary: Marker(2),
  boolean: Marker(3),
  byte: Marker(4),
  short: Marker(5),
  integer: Marker(6),
  long: Marker(7),
  float: Marker(8),
  double: Marker(9),
  decimal: message({ scale: int32(1), precision: int32(2) })(10),
  string: Marker(11),
  char: Length(12),
  varchar: Length(13),
  date: Marker(14),
  timestamp: Marker(15),
  timestamp_ntz: Marker(16),
  interval: Marker(17),
  'interval year to month': Marker(18),
  'interval day to second': Marker(19),
  variant: Marker(25),
  geometry: Marker(26),
  geography: Marker(27),
  time: Marker(28),
};

export interface WireField {
  readonly name?: string | undefined;
  readonly type?: WireType | undefined;
  readonly nullable?: boolean | undefined;
  /** As JSON. */
  readonly metadata?: string | undefined;
}

export interface WireType extends ValueOf<ReturnType<typeof message<typeof LEAVES>>> {
  readonly array?:
    | { readonly element?: WireType | undefined; readonly containsNull?: boolean | undefined }
    | undefined;
  readonly struct?: { readonly fields?: readonly WireField[] | undefined } | undefined;
  readonly map?:
    | {
        readonly key?: WireType | undefined;
        readonly value?: WireType | undefined;
        readonly valueContainsNull?: boolean | undefined;
      }
    | undefined;
  readonly udt?: { readonly sqlType?: WireType | undefined } | undefined;
}

const self = (): Message<WireType> => WireType;

const WireField = message({
  name: string(1),
  type: lazy(2, self),
  nullable: bool(3),
  metadata: string(4),
});

export const WireType: Message<WireType> = message({
  ...LEAVES,
  array: message({ element: lazy(1, self), containsNull: bool(2) })(20),
  struct: message({ fields: repeated(WireField(1)) })(21),
  map: message({ key: lazy(1, self), value: lazy(2, self), valueContainsNull: bool(3) })(22),
  udt: message({ sqlType: lazy(5, self) })(23),
});
