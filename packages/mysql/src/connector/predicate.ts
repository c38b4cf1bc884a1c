import { isInteger, type DataType } from '#schema';
import { joinSql, type Operand, type Predicate, type SqlText } from '#sql';
import { isFreeText, isIntegral, type MysqlType } from '../column-type.js';
import { quoteName } from '../table.js';

/** A statement takes 65,535 parameters. */
const LONGEST_LIST = 10_000;

type Scalar = string | number | bigint | boolean;

const ASCII = /^[ -~]*$/;

/** How a column and a value are spelt, if the server would compare them as the engine does. */
interface Comparison {
  column(type: MysqlType, name: string): string | undefined;
  value(text: string): SqlText | undefined;
}

const when = (isExact: boolean, sql: string): string | undefined => (isExact ? sql : undefined);
const inline = (pattern: RegExp, text: string, sql = text): SqlText | undefined =>
  pattern.test(text) ? [sql] : undefined;

// A number goes into the SQL, since beside a string both would become doubles.
const EXACT_NUMBER: Comparison = {
  // Beside a YEAR, 69 would mean 2069.
  column: (type, name) =>
    when(
      isIntegral(type) || type.name === 'decimal',
      type.name === 'year' ? `(${name} + 0)` : name,
    ),
  value: (text) => inline(/^-?\d+(\.\d+)?$/, text),
};

const DOUBLE: Comparison = {
  column: (type, name) => when(type.name === 'double' && type.scale === undefined, name),
  value: (text) => inline(/^-?\d/, text, text.includes('e') ? text : `${text}e0`),
};

const BOOLEAN: Comparison = {
  column: (type, name) => when(isIntegral(type), name),
  value: (text) => [text === 'true' ? '1' : '0'],
};

/** Sessions are in UTC. Beside a TIMESTAMP, a time outside its range may count as zero. */
function timeComparison(types: readonly MysqlType[]): Comparison {
  const hasTimestamp = types.some(({ name }) => name === 'timestamp');
  const [first, last] = hasTimestamp ? ['1971', '2038'] : ['1000', ':'];
  return {
    column: (type, name) => when(/^(date|datetime|timestamp)$/.test(type.name), name),
    value(iso) {
      const text = iso.replace('T', ' ').replace('Z', '');
      const literal = `${text.includes(' ') ? 'TIMESTAMP' : 'DATE'} '${text}'`;
      return text >= first && text < last ? inline(/^[\d :.-]+$/, text, literal) : undefined;
    },
  };
}

/** Spark compares text by its bytes, and a collation may ignore case, accents and last spaces. */
const BY_BYTES: Comparison = {
  column: (type, name) =>
    when(
      isFreeText(type) || /^(enum|set)$/.test(type.name),
      `CAST(CONVERT(${name} USING utf8mb4) AS BINARY)`,
    ),
  value: (value) => ['CAST(', { value }, ' AS BINARY)'],
};

/** A collation finds at least the texts equal that have the same bytes, and may have an index. */
function byCollation([{ collation }]: readonly MysqlType[]): Comparison {
  // A character that the column's set lacks would be an error.
  const holdsAll = collation?.startsWith('utf8mb4') === true;
  return {
    column: (type, name) => when(isFreeText(type), name),
    value: (value) => (holdsAll || ASCII.test(value) ? [{ value }] : undefined),
  };
}

/** In the order in which to try them. */
function comparisonsOf({ op, operands, isNegated }: Predicate<MysqlType>): Comparison[] {
  const [{ type }] = operands;
  const types = operands.flatMap((one) => (one.kind === 'column' ? [one.column.type] : []));
  if (isInteger(type) || type.kind === 'decimal') return [EXACT_NUMBER];
  if (type.kind === 'date' || type.kind.startsWith('timestamp')) return [timeComparison(types)];
  if (type.kind !== 'string')
    return (
      ({ double: [DOUBLE], boolean: [BOOLEAN] } as Partial<Record<DataType['kind'], Comparison[]>>)[
        type.kind
      ] ?? []
    );
  const mayKeepMore = op === 'isNull' || (!isNegated && (op === '=' || op.startsWith('in')));
  return mayKeepMore && types.length === 1 ? [byCollation(types), BY_BYTES] : [BY_BYTES];
}

export function predicateSql(predicate: Predicate<MysqlType>): SqlText | undefined {
  const { op, operands } = predicate;
  const spellings = comparisonsOf(predicate).map((comparison) => {
    const [first, ...rest] = operands.flatMap((operand) => termsOf(operand, comparison));
    if (op === 'isTrue') return first;
    if (op === 'isNull') return joinSql([first, ['IS NULL']], ' ');
    if (rest.length === 0 || rest.length > LONGEST_LIST) return undefined;
    if (op === 'in' || op === 'inList') return joinSql([first, joinSql(rest, ', ')], ' IN ');
    return joinSql([first, rest[0]], ` ${op} `);
  });
  return spellings.find((sql) => sql !== undefined);
}

function termsOf(operand: Operand<MysqlType>, comparison: Comparison): (SqlText | undefined)[] {
  if (operand.kind === 'column') {
    const sql = comparison.column(operand.column.type, quoteName(operand.column.name));
    return [sql === undefined ? undefined : [sql]];
  }
  const values = operand.kind === 'list' ? operand.items : [operand.value];
  return values.map((value) =>
    typeof value === 'object' ? undefined : comparison.value(String(value as Scalar)),
  );
}
