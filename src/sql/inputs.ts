import { allOf, intrinsic } from '../expression/build.js';
import type { Expr } from '../expression/tree.js';
import { volatilityOf } from '../expression/volatility.js';
import { neededBy } from '../resolve/lookups/additions.js';
import type { Input, Match, NestedSpec } from '../resolve/model.js';
import { type AnyRequest, type BoundSource, isSpecRequest } from '../spec/source-request.js';
import { type Builder, kept } from './builder.js';
import { type LookupSql, withAdditions } from './lookups/add-columns.js';
import { ALL_COLUMNS, type Item, type Table } from './query.js';

/** The rows between steps. */
export interface Relation {
  readonly table: Table;
  /** The columns that hold the rows' order. Undefined while they are still in the order of their scan. */
  readonly order?: readonly string[];
  /** Columns that are there for the compiler alone. */
  readonly hidden: readonly string[];
  /** Whether reading it again is cheaper than storing it. */
  readonly cheap: boolean;
}

/** Reads a step's inputs, each once. */
export class Inputs implements LookupSql {
  private readonly relations = new Map<Input, Relation>();
  private readonly settled = new Map<Input, Relation>();

  constructor(
    readonly builder: Builder,
    private readonly previous: Relation | undefined,
    private readonly outputOf?: (nested: NestedSpec) => Relation,
  ) {}

  /** The rows with their added columns: those that `trees` use, or else all. */
  read(input: Input, trees?: readonly Expr[]): Relation {
    return this.settled.get(input) ?? this.extend(input, this.bare(input), trees);
  }

  /** From now on an input is read from these rows, which have all of its added columns and its order. */
  settle(input: Input, relation: Relation): void {
    this.settled.set(input, relation);
  }

  readonly rowsOf = ({ lookup }: Match): Table => this.read(lookup.input).table;

  private bare(input: Input): Relation {
    const relation = this.relations.get(input) ?? this.prepare(input, this.origin(input));
    this.relations.set(input, relation);
    return relation;
  }

  /** The rows with their order in columns, if that is wanted and the engine can tell it. */
  readFor(input: Input, ordered: boolean): Relation {
    return ordered && this.builder.dialect.keepsInputOrder && !this.settled.has(input)
      ? this.ordered(input)
      : this.read(input);
  }

  /** The same rows, with their order in columns. */
  ordered(input: Input): Relation & { readonly order: readonly string[] } {
    const relation = this.numbered(input);
    return { ...this.extend(input, relation), order: relation.order };
  }

  /** Rows are numbered before any lookup, as a join loses their order. */
  private numbered(input: Input): Relation & { readonly order: readonly string[] } {
    const relation = this.bare(input);
    if (relation.order) return { ...relation, order: relation.order };
    const row = this.builder.hidden('row');
    const items = [ALL_COLUMNS, { name: row, value: intrinsic('inputPosition') }];
    const table = this.builder.add(`numbered_${nameOf(input)}`, { items, from: relation.table }, relation.cheap);
    return { ...relation, table, order: [row], hidden: [...relation.hidden, row] };
  }

  /** Adds the lookups that `where` needs, filters by them, and adds the others for the rows that stay. */
  private extend(input: Input, relation: Relation, trees?: readonly Expr[]): Relation {
    const { added } = input;
    const { late } = splitConditions(input);
    const first = neededBy(late, added);
    const joined = withAdditions(this, relation, first);
    const query = {
      comment: 'The rows that `where` keeps, by their lookups.',
      items: [ALL_COLUMNS],
      from: joined.table,
      where: allOf(...late),
    };
    const cheap = joined.cheap && !late.some(isRandom);
    const filtered =
      late.length > 0 ? { ...joined, cheap, table: this.builder.shared('filtered', query, cheap) } : joined;
    const rest = (trees ? neededBy(trees, added) : added).filter((addition) => !first.includes(addition));
    return withAdditions(this, filtered, rest);
  }

  private origin(input: Input): Relation {
    if (!input.source) {
      if (!this.previous) throw new TypeError('The first step has no source');
      return this.previous;
    }
    const { builder } = this;
    const { request, bound, nested } = input.source;
    if (nested && this.outputOf) return this.outputOf(nested);
    const { source } = request;
    const relation = bound?.relation ?? this.asWritten(request, bound);
    const cheap = source.kind !== 'query' && !bound?.typesGuessed;
    if (relation.kind === 'from' && cheap && relation.sql.length <= 80)
      return { table: { reader: relation.sql }, hidden: [], cheap };
    const query =
      relation.kind === 'from' ? { items: [ALL_COLUMNS], from: { reader: relation.sql } } : { text: relation.sql };
    return { table: builder.add(nameOf(input), query, cheap), hidden: [], cheap };
  }

  /** How to read a source for which no engine has given the SQL. */
  private asWritten(request: AnyRequest, bound: BoundSource | undefined): NonNullable<BoundSource['relation']> {
    if (isSpecRequest(request)) throw new TypeError('A nested spec was not compiled');
    const { source } = request;
    return source.kind === 'query'
      ? { kind: 'select', sql: source.sql.trim().replace(/;+$/, '') }
      : { kind: 'from', sql: this.builder.dialect.read(source, request, bound?.columns) };
  }

  private prepare(input: Input, origin: Relation): Relation {
    const { conversions, shape } = input;
    const conditions = splitConditions(input).early;
    let { table } = origin;
    if (conversions.length > 0) {
      const listed = [...shape.names, ...origin.hidden].map(
        (name) => conversions.find((one) => one.name === name) ?? kept(name),
      );
      const added = conversions.filter(({ name }) => shape.known(name)?.internal);
      const replace = conversions.filter((one) => !added.includes(one));
      const items: Item[] = shape.open ? [{ star: true, replace }, ...added] : listed;
      table = this.builder.add(`parsed_${nameOf(input)}`, { items, from: table }, origin.cheap);
    }
    // Each reader of a random sample must see the same one.
    const cheap = origin.cheap && !conditions.some(isRandom);
    if (conditions.length > 0) {
      table = this.builder.add('filtered', { items: [ALL_COLUMNS], from: table, where: allOf(...conditions) }, cheap);
    }
    return { ...origin, table, cheap };
  }
}

/** The conditions that can be tested before any lookup is made, and the others. */
export function splitConditions({ conditions, added }: Input): Record<'early' | 'late', Expr[]> {
  const parts = conditions.flatMap((one) => (one.kind === 'operator' && one.name === 'AND' ? one.args : [one]));
  const late = parts.filter((part) => neededBy([part], added).length > 0);
  return { early: parts.filter((part) => !late.includes(part)), late };
}

function isRandom(condition: Expr): boolean {
  return volatilityOf(condition)?.changes === 'each call';
}

function nameOf({ source }: Input): string {
  const path = source?.request.path ?? [];
  if (path.at(-3) === 'lookups') return `${path.at(-2)}_source`;
  return path.includes('labels') ? 'labels' : 'input';
}
