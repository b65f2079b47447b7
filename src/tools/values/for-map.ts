import { Document, type Scalar, type YAMLMap } from 'yaml';
import { counted } from '../../diagnostics/counted.js';
import { fail } from '../../diagnostics/windrow-error.js';
import { type DataType, describeType, isNumeric } from '../../expression/data-type.js';
import { parseExpression } from '../../expression/parse.js';
import { Names } from '../../sql/builder.js';
import { wordsOf } from '../init/names.js';

export interface Frequent {
  /** As DuckDB casts it to text. */
  readonly value: string;
  readonly type: DataType;
  readonly events: number;
}

const LONGEST_NAME = 40;

/** One line of YAML for each value: a name that can be part of a column's, and the condition that finds the value. */
export function forMap(expression: string, values: readonly Frequent[]): string {
  const names = new Names();
  const subject = asOperand(expression.trim());
  // Quoted as YAML 1.1 needs, a key such as `no` stays text in every tool.
  const document = new Document<YAMLMap>({}, { version: '1.1' });
  for (const one of values) {
    const condition = document.createNode(`${subject} = ${literal(one)}`) as Scalar;
    condition.comment = ` ${counted(one.events, 'event')}`;
    document.set(names.fresh(safeName(one)), condition);
  }
  return document.toString({ lineWidth: 0, blockQuote: false, directives: false, doubleQuotedAsJSON: true });
}

function asOperand(expression: string): string {
  // A comment at its end would swallow what follows.
  if (expression.includes('--')) return `(${expression}\n)`;
  return ['name', 'field', 'call'].includes(parseExpression(expression, []).kind) ? expression : `(${expression})`;
}

function literal({ value, type }: Frequent): string {
  // In a spec, `{name}` inside a string would be read as a variable.
  const quoted = `'${value.replaceAll("'", "''").replace(/\{(?=[^{}]*\})/g, "{' || '")}'`;
  switch (type.family) {
    case 'boolean':
    case 'integer':
    case 'decimal':
      return value;
    case 'float':
      return type.name === 'DOUBLE' && /^-?[\d.]{1,12}$/.test(value) ? value : `CAST(${quoted} AS ${type.name})`;
    case 'date':
    case 'timestamp':
      return `CAST(${quoted} AS ${type.name})`;
    case 'list':
    case 'struct':
      return fail('type_mismatch', `The expression is ${describeType(type)}.`, 'Take one item or field of it.');
    default:
      return quoted;
  }
}

/** Lower-case ASCII that does not start with a digit. */
function safeName({ value, type }: Frequent): string {
  const spelt = isNumeric(type) ? value.replace(/^-/, 'minus ').replace(/\.0+$/, '') : value;
  const words = wordsOf(spelt.normalize('NFKD').replace(/\p{M}/gu, '')).flatMap(
    (word) => word.match(/[a-z\d]+/g) ?? [],
  );
  const name = words.join('_').slice(0, LONGEST_NAME).replace(/_$/, '');
  return /^[a-z]/.test(name) ? name : name ? `v${name}` : value.trim() ? 'value' : 'blank';
}
