// Spark's arithmetic of decimals, in DuckDB's SQL.
import { MAX_PRECISION, type DataType } from '#schema';
import { asDecimal, decimal } from '../expression/numbers.js';
import type { Call } from './entry.js';

/** The most digits that DuckDB keeps in 64 bits, where arithmetic is several times as fast. */
const NARROW = 18;

/** The operands of a sum or a product. DuckDB would keep to 18 digits where both operands do. */
export function withRoom([a, b]: readonly string[], { type, operands, cast }: Call): string[] {
  const [left, right, result] = [...operands.map((node) => node.type), type].map(asDecimal);
  const isCramped =
    result.precision > NARROW && Math.max(left.precision, right.precision) <= NARROW;
  return [isCramped ? cast(a, decimal(NARROW + 1, left.scale)) : a, b];
}

/** DuckDB divides decimals as doubles, so this divides their digits, and rounds half up. */
export function quotient([a, b]: readonly string[], { type, operands, cast }: Call): string {
  const scaleOf = (of: DataType | undefined): number => (of ? asDecimal(of).scale : 0);
  const digits = (sql: string, zeros: number): string =>
    `CAST(replace(CAST(${sql} AS VARCHAR), '.', '') || '${'0'.repeat(Math.max(zeros, 0))}' AS HUGEINT)`;
  const scale = scaleOf(type);
  const shift = scale - scaleOf(operands[0].type) + scaleOf(operands.at(1)?.type);
  const pair = `[struct_pack(n := ${digits(a, shift)}, d := ${digits(b, -shift)})]`;
  const rest = 'abs(q.n % q.d)';
  const carry = `CASE WHEN ${rest} >= abs(q.d) - ${rest} THEN sign(q.n) * sign(q.d) ELSE 0 END`;
  const unscaled = `list_transform(${pair}, lambda q: q.n // q.d + ${carry})[1]`;
  const unit = cast(`'1e-${scale}'`, decimal(MAX_PRECISION, scale));
  return cast(`${cast(unscaled, decimal(MAX_PRECISION, 0))} * ${unit}`);
}
