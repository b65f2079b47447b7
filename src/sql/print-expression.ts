import { operator, text as textLiteral } from '../expression/build.js';
import { child, type Expr, type ExprOf, type SortKey } from '../expression/tree.js';
import type { Bound, Frame } from '../resolve/model.js';
import { remembered } from '../time/remembered.js';
import type { Dialect, Printer } from './dialects/dialect.js';
import type { Star } from './query.js';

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
  /** The columns of a wide spec share their conditions. */
  private readonly operation = remembered((node: Expr) => this.printAnew(node));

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

  star({ table, except = [], replace = [] }: Star): string {
    const { dialect } = this;
    const replaced = replace.map(({ name, value }) => `${this.print(value)} AS ${dialect.quoteName(name)}`);
    return [
      table ? `${dialect.quoteName(table)}.*` : '*',
      ...(except.length > 0
        ? [`${dialect.starExcept} (${except.map((name) => dialect.quoteName(name)).join(', ')})`]
        : []),
      ...(replace.length > 0 ? [`REPLACE (${replaced.join(', ')})`] : []),
    ].join(' ');
  }

  /** The operands of an AND or an OR, each once. An AND inside an OR needs no brackets, but reads better with them. */
  conditions({ args }: Expr): string[] {
    const texts = args.map((arg) => this.above(arg, PRECEDENCE.AND));
    // A call with no arguments, such as random(), may give another value each time.
    return texts.some((text) => text.includes('()')) ? texts : [...new Set(texts)];
  }

  /** A CASE's WHEN and ELSE clauses. */
  private branches({ args }: Expr): string[] {
    const parts = args.map((arg) => this.print(arg));
    return parts.flatMap((part, index) => {
      if (index % 2 === 1) return [];
      return index === parts.length - 1 ? `ELSE ${part}` : `WHEN ${part} THEN ${parts[index + 1]}`;
    });
  }

  /** The clauses of a window's definition. */
  frame(frame: Frame): string[] {
    const { partitionBy, orderBy, bounds } = this.dialect.adaptFrame(frame);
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
    return node.kind === 'operator' && node.name !== 'AND' ? this.operation(node) : this.printAnew(node);
  }

  private printAnew(node: Expr): Printed {
    const own = this.spelt(node);
    if (own !== undefined) return typeof own === 'string' ? [own, PRECEDENCE.TERM] : this.printed(own);
    if (node.kind === 'operator') return this.operator(node);
    const text = this.term(node);
    return [text, node.kind === 'literal' && text.startsWith('-') ? PRECEDENCE.NEGATE : PRECEDENCE.TERM];
  }

  private spelt(node: Expr): string | Expr | undefined {
    const { dialect } = this;
    if (node.kind === 'intrinsic')
      return dialect.intrinsics[node.name](...(node.name === 'raise' ? node.args.map(inShortStrings) : node.args));
    const own = dialect.spell(node, this);
    if (own !== undefined || node.kind !== 'call' || node.ignoreNulls) return own;
    return dialect.functions.get(node.name)?.(...node.args);
  }

  private operator(node: ExprOf<'operator'>): Printed {
    const { name, args } = node;
    const precedence = BINDING.get(name) ?? PRECEDENCE.TEST;
    const first = child(node);
    if (name === 'NOT') return [`NOT ${this.operand(first)}`, precedence];
    if (name === 'NEGATE') return [`-${this.operand(first)}`, precedence];
    if (name === 'AND' || name === 'OR') return [this.conditions(node).join(` ${name} `), precedence];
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
        if (node.form === 'text') return dialect.quoteText(node.value);
        return node.note ? `${node.value} /* ${node.note} */` : node.value;
      case 'column':
        return `${node.table ? `${dialect.quoteName(node.table)}.` : ''}${dialect.quoteName(node.name)}`;
      case 'name':
        return dialect.quoteName(node.name);
      case 'field': {
        const owner = child(node);
        const bare = owner.kind === 'column' || owner.kind === 'name' || owner.kind === 'field';
        return `${bare ? this.print(owner) : `(${this.print(owner)})`}.${dialect.quoteName(node.name)}`;
      }
      case 'list':
        return `[${this.list(node.args)}]`;
      case 'lambda':
        return `${dialect.quoteName(node.parameter)} -> ${this.print(child(node))}`;
      case 'interval': {
        // Without brackets, an amount takes no sign and only 32 bits.
        const amount = this.print(child(node));
        return `INTERVAL ${/^\d{1,9}$/.test(amount) ? amount : `(${amount})`} ${node.unit ?? ''}`;
      }
      case 'call':
        if (node.ignoreNulls) return `${this.print({ ...node, ignoreNulls: false })} IGNORE NULLS`;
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
        const target = dialect.typeName(node.target);
        return typedLiteral
          ? `${target} ${this.print(value)}`
          : `${node.lenient ? 'TRY_' : ''}CAST(${this.print(value)} AS ${target})`;
      }
      default:
        throw new TypeError(`The dialect cannot print a node of kind ${node.kind}`);
    }
  }
}

/** A message as a chain of short strings, between which a line can break. */
function inShortStrings(message: Expr): Expr {
  if (message.kind === 'operator' && message.name === '||')
    return { ...message, args: message.args.map(inShortStrings) };
  if (message.kind !== 'literal' || message.form !== 'text') return message;
  const [first = message, ...rest] = (message.value.match(/[^]{1,60}(?: |$)|[^ ]+ ?/g) ?? []).map(textLiteral);
  return rest.reduce((chain, piece) => operator('||', chain, piece), first);
}
