import {
  DummyDriver,
  Kysely,
  PostgresAdapter,
  PostgresIntrospector,
  type QueryCreator,
  type RawBuilder,
  type SelectQueryBuilder,
  sql,
} from 'kysely';
import { TRUE } from '../expression/build.js';
import type { Expr } from '../expression/tree.js';
import type { Dialect } from './dialects/dialect.js';
import { BREAK, LayoutCompiler } from './layout.js';
import { ExpressionPrinter } from './print-expression.js';
import type { Item, NamedWindow, Query, Select, Statement } from './query.js';
import { countReaders } from './readers.js';
import { wrap } from './wrap.js';

type Tables = Record<string, Record<string, unknown>>;
type KyselySelect = SelectQueryBuilder<Tables, string, object>;

/** The room on a line of 100 characters for a column of a CTE, with its indent and its comma. */
const ITEM_WIDTH = 95;
/** The same after a keyword such as `GROUP BY`. */
const CLAUSE_WIDTH = 89;

/** Builds the statement with kysely, from expressions printed out of their own trees. */
export function printStatement(built: Statement, dialect: Dialect): string {
  const statement = dialect.adaptStatement(built);
  const comments = new Map(built.ctes.map(({ name, query }) => [name, query.comment]));
  const db = new Kysely<Tables>({
    dialect: {
      createAdapter: () => new PostgresAdapter(),
      createDriver: () => new DummyDriver(),
      createIntrospector: (kysely) => new PostgresIntrospector(kysely),
      createQueryCompiler: () => new LayoutCompiler(dialect, comments),
    },
  });
  const writer = new QueryWriter(dialect);
  const readers = countReaders(statement);
  let creator: QueryCreator<Tables> = db;
  for (const { name, query, inline } of statement.ctes.filter((cte) => readers.has(cte.name))) {
    const rerun = inline && dialect.storesSharedCtes && (readers.get(name) ?? 0) > 1;
    creator = creator.with(
      (cte) => (rerun ? cte(name).notMaterialized() : cte(name)),
      () => writer.query(db, query) as KyselySelect,
    );
  }
  return writer.select(creator, statement.select).compile().sql;
}

class QueryWriter {
  private readonly printer: ExpressionPrinter;

  constructor(private readonly dialect: Dialect) {
    this.printer = new ExpressionPrinter(dialect);
  }

  query(db: QueryCreator<Tables>, query: Query): KyselySelect | RawBuilder<unknown> {
    if ('text' in query) return sql.raw(indentable(query.text));
    if (!('unionAll' in query)) return this.select(db, query);
    return query.unionAll.map((select) => this.select(db, select)).reduce((union, select) => union.unionAll(select));
  }

  select(creator: QueryCreator<Tables>, select: Select): KyselySelect {
    const { from, joins = [], where, groupBy = [], windows = [], orderBy = [] } = select;
    const texts = select.items.map((item) => this.item(item));
    // A single column shares the line of its SELECT. Several make one fragment, as kysely is slow with thousands.
    const lines = texts.map((text) =>
      texts.length > 1 ? BREAK + this.wrap(text, ITEM_WIDTH) : ` ${this.wrap(text, CLAUSE_WIDTH)}`,
    );
    const hints = joins.flatMap(({ table, merge }) => (merge ? ` /*+ MERGE(${this.dialect.quoteName(table)}) */` : []));
    const items = [sql.raw(hints.join('') + lines.join(',')).as('')];
    const table = typeof from === 'object' ? sql.raw(this.reader(from.reader)).as('') : from;
    let query = (
      table === undefined ? creator.selectNoFrom(items) : creator.selectFrom(table as string).select(items)
    ) as KyselySelect;
    if (select.distinct) query = query.distinct();
    for (const join of joins) {
      const on = this.condition(join.on ?? TRUE);
      query =
        join.type === 'cross'
          ? query.crossJoin(join.table)
          : join.type === 'left'
            ? query.leftJoin(join.table, (clause) => clause.on(on))
            : join.type === 'asOf'
              ? query.leftJoinLateral(join.table, (clause) => clause.on(on))
              : query.innerJoin(join.table, (clause) => clause.on(on));
    }
    if (where) query = query.where(this.condition(where));
    if (groupBy.length > 0) {
      const all = this.dialect.groupsByAll && groupBy.some(({ kind }) => kind !== 'column');
      query = query.groupBy(all ? sql.raw('ALL') : this.keys(groupBy.map((key) => this.printer.print(key))));
    }
    if (windows.length > 0) query = query.modifyEnd(sql.raw(this.windows(windows)));
    if (select.closing) query = query.modifyEnd(sql.raw(select.closing));
    return orderBy.length > 0 ? query.orderBy(this.keys(orderBy.map((key) => this.printer.sortKey(key)))) : query;
  }

  private item(item: Item): string {
    if ('star' in item) return this.printer.star(item);
    const { name, value } = item;
    const named = value.kind === 'column' && value.name === name && !item.respelt;
    return named ? this.printer.print(value) : `${this.printer.print(value)} AS ${this.dialect.quoteName(name)}`;
  }

  /** A reader that has several lines is laid out already. */
  private reader(text: string): string {
    return text.includes('\n') ? indentable(text) : this.wrap(text, CLAUSE_WIDTH);
  }

  private keys(keys: readonly string[]): RawBuilder<unknown> {
    return sql.raw(indented(this.wrap(keys.join(', '), CLAUSE_WIDTH)));
  }

  private condition(condition: Expr): RawBuilder<boolean> {
    const isAnd = condition.kind === 'operator' && condition.name === 'AND';
    const parts = isAnd ? this.printer.conditions(condition) : [this.printer.print(condition)];
    return sql.raw(parts.map((part) => this.wrap(part, CLAUSE_WIDTH)).join(`${BREAK}AND `));
  }

  private wrap(text: string, width: number): string {
    return wrap(text, width, this.dialect.backslashEscapes);
  }

  private windows(windows: readonly NamedWindow[]): string {
    const definitions = windows.map(({ name, frame }) => {
      const clauses = this.printer.frame(frame);
      const opening = `${this.dialect.quoteName(name)} AS (`;
      const oneLine = `${opening}${clauses.join(' ')})`;
      if (oneLine.length <= ITEM_WIDTH) return oneLine;
      const lines = clauses.map((clause) => BREAK + this.wrap(clause, CLAUSE_WIDTH));
      return `${opening}${indented(lines.join(''))}${BREAK})`;
    });
    return `WINDOW${indented(BREAK + definitions.join(`,${BREAK}`))}`;
  }
}

function indented(lines: string): string {
  return lines.replaceAll(BREAK, `${BREAK}  `);
}

/** SQL from elsewhere is indented too, unless a line might end inside quotes. */
function indentable(text: string): string {
  const lines = text.split('\n');
  const safe =
    !text.includes('$') &&
    !/\\['"]/.test(text) &&
    lines.every((line) => !/['"`]/.test(line.replace(/'[^']*'|"[^"]*"/g, '')));
  return safe ? lines.join(BREAK) : text;
}
