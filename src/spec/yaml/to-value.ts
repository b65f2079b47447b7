import type { SpecPath } from '../../diagnostics/problem.js';
import { WindrowError } from '../../diagnostics/windrow-error.js';
import { SizeCounter } from '../limits.js';
import type { SpecText } from '../spec-text.js';
import type { WrittenNode, WrittenScalar } from '../written.js';

const NUMERIC_KEYS: SpecPath = ['default', 'start', 'end', 'limits', 'version'];

/** Plain values for a written tree. Each use of an alias gets its own copy. */
export function toValue(root: WrittenNode, text: SpecText): unknown {
  const size = new SizeCounter();
  function convert(node: WrittenNode, path: SpecPath): unknown {
    const excess = size.add(path.length, node.kind === 'scalar' ? node.text.length : 0);
    if (excess) throw new WindrowError({ ...excess, location: text.locate(node) });
    if (node.kind === 'scalar') return scalarValue(node, path);
    if (node.kind === 'list') return node.items.map((item, index) => convert(item, [...path, index]));
    return Object.fromEntries([...node.entries].map(([key, { value }]) => [key, convert(value, [...path, key])]));
  }
  return convert(root, []);
}

/** Keeps the text wherever YAML's reading would lose something: `007`, `1.50`, a long integer, SQL's `NULL`. */
function scalarValue({ value, text }: WrittenScalar, path: SpecPath): unknown {
  const inVariable = path.includes('for') && path.at(-1) !== 'for';
  const isExpression = inVariable || path.at(-1) === 'expr' || path.at(-2) === 'features';
  if (value === null) return isExpression && /^null$/i.test(text) ? text : null;
  if (typeof value !== 'number' || String(value) === text) return value;
  const wantsNumber = !isExpression && path.some((step) => NUMERIC_KEYS.includes(step));
  const losesDigits = /^[-+]?\d+$/.test(text) && !Number.isSafeInteger(value);
  return wantsNumber && !losesDigits ? value : text;
}
