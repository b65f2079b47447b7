import { child, type Expr, type ExprOf, type SortKey } from '../expression/tree.js';
import type { Bound, Frame } from '../resolve/model.js';
import type { Dialect, Printer } from './dialects/dialect.js';

/** How tightly an operator binds. Those that engines rank differently share `MIXED`, and always get brackets. */
const PRECEDENCE = { OR: 1, AND: 2, NOT: 3, TEST: 4, MIXED: 5, SUM: 6, PRODUCT: 7, NEGATE: 8, TERM: 9 };

const BINDING = new Map(
  Object.entries({
    OR: PRECEDENCE.OR,
    AND: PRECEDENCE.AND,
    NOT: PRECEDENCE.NOT,
    NEGATE: PRECEDENCE.NEGATE,
    ...Object.fromEntries(['||', '&', '|', '>>'].map((name) => [name, PRECEDENCE.MIXED])),
    ...Object.fromEntries(['+', '-'].map((name) => [name, PRECEDENCE.SUM])),
    ...Object.fromEntries(['*', '/', '//', '%'].map((name) => [name, PRECEDENCE.PRODUCT])),
  }),
);

type Printed = readonly [text: string, precedence: number];

/** Prints trees with just the brackets that their meaning needs. */
export class ExpressionPrinter implements Printer {
  constructor(private readonly dialect: Dialect) {}

  print(node: Expr): string {
    return this.printed(node)[0];
  }

  operand(node: Expr): string {
    return this.above(node, PRECEDENCE.NEGATE);
  }

  sortKey({ value, descending, nullsFirst }: SortKey): string {
    const nulls = nullsFirst === this.dialect.nullsFirst(descending) ? '' : nullsFirst ? ' NULLS FIRST' : ' NULLS LAST';
    return `${this.print(value)}${descending ? ' DESC' : ''}${nulls}`;
  }

  /** A CASE's WHEN and ELSE clauses. */
  branches({ args }: Expr): string[] {
    const parts = args.map((arg) => this.print(arg));
    return parts.flatMap((part, index) => {
      if (index % 2 === 1) return [];
      return index === parts.length - 1 ? `ELSE ${part}` : `WHEN ${part} THEN ${parts[index + 1]}`;
    });
  }

  /** The clauses of a window's definition. */
  frame(frame: Frame): string[] {
    const { partitionBy, orderBy, bounds } = this.dialect.adaptFrame?.(frame) ?? frame;
    return [
      partitionBy.length > 0 && `PARTITION BY ${this.list(partitionBy)}`,
      orderBy.length > 0 && `ORDER BY ${orderBy.map((key) => this.sortKey(key)).join(', ')}`,
      bounds &&
        `${bounds.type.toUpperCase()} BETWEEN ${this.bound(bounds.start, 'PRECEDING')} AND ${this.bound(bounds.end, 'FOLLOWING')}`,
    ].filter((clause) => typeof clause === 'string');
  }

  private bound(bound: Bound, outward: string): string {
    if (typeof bound === 'object')
      return `${this.operand(bound.distance)} ${bound.preceding ? 'PRECEDING' : 'FOLLOWING'}`;
    return bound === 'current' ? 'CURRENT ROW' : `UNBOUNDED ${outward}`;
  }

  /** In brackets, unless it binds more tightly than `precedence`. */
  private above(node: Expr, precedence: number): string {
    const [text, own] = this.printed(node);
    return own > precedence ? text : `(${text})`;
  }

  private list(nodes: readonly Expr[]): string {
    return nodes.map((node) => this.print(node)).join(', ');
  }

  private printed(node: Expr): Printed {
    const own =
      node.kind === 'intrinsic' ? this.dialect.intrinsics[node.name](...node.args) : this.dialect.spell(node, this);
    if (own !== undefined) return typeof own === 'string' ? [own, PRECEDENCE.TERM] : this.printed(own);
    if (node.kind === 'operator') return this.operator(node);
    const text = this.term(node);
    return [text, node.kind === 'literal' && text.startsWith('-') ? PRECEDENCE.NEGATE : PRECEDENCE.TERM];
  }

  private operator(node: ExprOf<'operator'>): Printed {
    const { name, args } = node;
    const precedence = BINDING.get(name) ?? PRECEDENCE.TEST;
    const first = child(node);
    if (name === 'NOT') return [`NOT ${this.operand(first)}`, precedence];
    if (name === 'NEGATE') return [`-${this.operand(first)}`, precedence];
    // AND inside OR needs no brackets, but reads better with them.
    if (name === 'AND' || name === 'OR')
      return [args.map((arg) => this.above(arg, PRECEDENCE.AND)).join(` ${name} `), precedence];
    const chains = precedence > PRECEDENCE.MIXED || (name === '||' && first.kind === 'operator' && first.name === name);
    const floor = precedence === PRECEDENCE.MIXED ? PRECEDENCE.PRODUCT : precedence;
    const left = this.above(first, chains ? precedence - 1 : floor);
    const [right, third] = args.slice(1, 3).map((arg) => this.above(arg, floor));
    if (/\bIN$/.test(name)) return [`${left} ${name} (${this.list(args.slice(1))})`, precedence];
    const tail = third === undefined ? '' : ` ${name.endsWith('BETWEEN') ? 'AND' : 'ESCAPE'} ${third}`;
    return [right === undefined ? `${left} ${name}` : `${left} ${name} ${right}${tail}`, precedence];
  }

  private term(node: Expr): string {
    const { dialect } = this;
    switch (node.kind) {
      case 'literal':
        return node.form === 'text' ? dialect.quoteText(node.value) : node.value;
      case 'column':
        return `${node.table ? `${dialect.quoteName(node.table)}.` : ''}${dialect.quoteName(node.name)}`;
      case 'name':
        return dialect.quoteName(node.name);
      case 'field': {
        const owner = child(node);
        const bare = owner.kind === 'column' || owner.kind === 'name' || owner.kind === 'field';
        return `${bare ? this.print(owner) : `(${this.print(owner)})`}.${dialect.quoteName(node.name)}`;
      }
      case 'call':
        return `${node.name}(${node.distinct ? 'DISTINCT ' : ''}${node.star ? '*' : this.list(node.args)})`;
      case 'filter':
        return `${this.print(child(node))} FILTER (WHERE ${this.print(child(node, 1))})`;
      case 'over':
        return `${this.print(child(node))} OVER ${node.window ? dialect.quoteName(node.window) : '()'}`;
      case 'subquery':
        return `(SELECT ${this.print(child(node))} FROM ${dialect.quoteName(node.table)})`;
      case 'case':
        return `CASE ${this.branches(node).join(' ')} END`;
      case 'cast': {
        const value = child(node);
        const typedLiteral =
          value.kind === 'literal' &&
          value.form === 'text' &&
          !node.lenient &&
          /^(DATE|TIMESTAMP\w*)$/.test(node.target);
        return typedLiteral
          ? `${node.target} ${this.print(value)}`
          : `${node.lenient ? 'TRY_' : ''}CAST(${this.print(value)} AS ${node.target})`;
      }
      default:
        throw new TypeError(`The dialect cannot print a node of kind ${node.kind}`);
    }
  }
}
