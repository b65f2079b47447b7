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

type Tables = Record<string, Record<string, unknown>>;
type KyselySelect = SelectQueryBuilder<Tables, string, object>;

const SHORT_LINE = 100;

/** Builds the statement with kysely, from expressions printed out of their own trees. */
export function printStatement(built: Statement, dialect: Dialect): string {
  const statement = dialect.adaptStatement?.(built) ?? built;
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
    const items = select.items.map((item) => this.item(item));
    const table = typeof from === 'object' ? sql.raw(indentable(from.reader)).as('') : from;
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
            : query.innerJoin(join.table, (clause) => clause.on(on));
    }
    if (where) query = query.where(this.condition(where));
    const groups = groupBy.every(({ kind }) => kind === 'column')
      ? groupBy.map((key) => this.printer.print(key))
      : ['ALL'];
    if (groups.length > 0) query = query.groupBy(groups.map((group) => sql.raw(group)));
    if (windows.length > 0) query = query.modifyEnd(sql.raw(this.windows(windows)));
    if (select.closing) query = query.modifyEnd(sql.raw(select.closing));
    return orderBy.reduce((sorted, key) => sorted.orderBy(sql.raw(this.printer.sortKey(key))), query);
  }

  private item(item: Item): ReturnType<RawBuilder<unknown>['as']> {
    if ('star' in item) return sql.raw(this.dialect.star(item, this.printer)).as('');
    const { name, value } = item;
    const named = value.kind === 'column' && value.name === name && !item.respelt;
    return sql.raw(this.value(value)).as(named ? '' : name);
  }

  /** A long CASE has a line for each of its branches. */
  private value(value: Expr): string {
    const text = this.printer.print(value);
    if (value.kind !== 'case' || value.args.length < 3 || text.length <= SHORT_LINE || !text.startsWith('CASE '))
      return text;
    return `CASE${this.printer
      .branches(value)
      .map((branch) => `${BREAK}  ${branch}`)
      .join('')}${BREAK}END`;
  }

  private condition(condition: Expr): RawBuilder<boolean> {
    const parts = condition.kind === 'operator' && condition.name === 'AND' ? condition.args : undefined;
    const lines = parts?.map((part) =>
      part.kind === 'operator' && part.name === 'OR' ? this.printer.operand(part) : this.printer.print(part),
    );
    return sql.raw(lines?.join(`${BREAK}AND `) ?? this.printer.print(condition));
  }

  private windows(windows: readonly NamedWindow[]): string {
    const definitions = windows.map(({ name, frame }) => {
      const clauses = this.printer.frame(frame);
      const short = clauses.join(' ').length <= SHORT_LINE;
      const body = short ? clauses.join(' ') : `${clauses.map((clause) => `${BREAK}    ${clause}`).join('')}${BREAK}  `;
      return `${BREAK}  ${this.dialect.quoteName(name)} AS (${body})`;
    });
    return `WINDOW${definitions.join(',')}`;
  }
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
