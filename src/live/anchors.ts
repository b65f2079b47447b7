// The rows that are asked about: what a caller gives for one, and how SQL sees it.
import { fail } from '../diagnostics/windrow-error.js';
import { cast, column, expr, notNull } from '../expression/build.js';
import { atBoundary, type Moment, momentOf } from '../expression/clock.js';
import { DATE, TIMESTAMPTZ } from '../expression/data-type.js';
import type { Expr } from '../expression/tree.js';
import { findAll } from '../expression/walk.js';
import type { AsOfAnchor, EventSet, Model, RowAnchor } from '../resolve/model.js';
import type { Column } from '../spec/source-request.js';
import type { StepSql } from '../sql/anchors/anchor.js';
import { rowAnchor } from '../sql/anchors/rows.js';
import { kept } from '../sql/builder.js';
import { quoteText } from '../sql/dialects/duckdb/quoting.js';
import type { Relation } from '../sql/inputs.js';
import { placed, withAdditions } from '../sql/lookups/add-columns.js';
import { epochDayOf, formatDate } from '../time/written-time.js';
import { type CheckedRow, rowChecker, wallAt } from './check-rows.js';
import { type Database, FOUND, GIVEN_ROWS, ROW } from './database.js';
import { entityFilter } from './entity-filter.js';
import type { LiveStep } from './scope.js';
import type { Json } from './values.js';

export interface Anchors {
  /** The columns that a caller gives, and those that a checked row has. */
  readonly asked: readonly Column[];
  readonly columns: readonly Column[];
  readonly check: (rows: unknown) => CheckedRow[];
  /** Gives the time of now to the rows that have none. */
  readonly complete?: (rows: readonly CheckedRow[]) => Promise<void>;
  /** The step's rows, before their features. The trees below are over them. */
  readonly rows: (sql: StepSql) => Relation;
  readonly moment: Moment;
  readonly keysOf: (set: EventSet) => readonly Expr[];
  /** A column that is a TIMESTAMP whatever it is in a run, and comes out as a date for a row that asked for one. */
  readonly time?: { readonly name: string; readonly isDate: (row: CheckedRow) => boolean };
}

/** The columns among `columns` that some trees read. */
export function columnsRead(trees: readonly Expr[], columns: readonly Column[]): string[] {
  const read = new Set(trees.flatMap((tree) => findAll(tree, 'column')).map(({ name }) => name.toLowerCase()));
  return columns.map(({ name }) => name).filter((name) => read.has(name.toLowerCase()));
}

/** Rows of the input or of the labels. A label row without a time is asked about now. */
export function rowAnchors(
  database: Database,
  step: LiveStep,
  anchor: RowAnchor,
  columns: readonly Column[],
  sql: StepSql,
): Anchors {
  const inSql = rowAnchor(anchor, sql);
  const checkRows = rowChecker(columns, step.zone);
  const required = columnsRead(
    step.body.sets.flatMap(({ anchorKeys }) => anchorKeys),
    columns,
  );
  const timeAt = columns.findIndex(({ name }) => name.toLowerCase() === anchor.time.name.toLowerCase());
  const now = async (): Promise<Json | undefined> => {
    const { name = '', type = '' } = columns[timeAt] ?? {};
    const { unit, format = '%Y-%m-%d %H:%M:%S.%f' } =
      anchor.input.source?.request.times.find((one) => one.column.toLowerCase() === name.toLowerCase()) ?? {};
    if (/^(DATE|TIMESTAMP)/.test(type))
      return checkRows([{ [name]: type === 'DATE' ? today(step.zone) : new Date() }], [])[0]?.[timeAt];
    if (unit) return String((clock() * 1000n) / { s: 10n ** 9n, ms: 10n ** 6n, us: 1000n, ns: 1n }[unit]);
    const time = /%z/i.test(format) ? clock() : wallAt(step.zone, clock());
    const [row] = await database.session.query(
      `SELECT strftime(make_timestamp(${time}), ${quoteText(format)}) AS text`,
    );
    return row?.text as string;
  };
  return {
    asked: columns,
    columns,
    check: (given) => checkRows(given, required),
    async complete(checked) {
      const timeless = checked.filter((row) => row[timeAt] === undefined);
      const time = timeless.length > 0 ? await now() : null;
      for (const row of timeless) row[timeAt] = time;
    },
    rows: ({ inputs }) => inputs.read(anchor.input),
    moment: inSql.timing.moment(inSql.rows(undefined).key),
    keysOf: (set) => set.anchorKeys,
  };
}

const [INSTANT, ASKED_DATE] = ['_windrow_instant', '_windrow_date'];

/** An entity and a time, which may be any instant whatever the spec's own times are. */
export function asOfAnchors(model: Model, step: LiveStep, anchor: AsOfAnchor): Anchors {
  const { leading, zone } = step;
  const keys = leading.columns
    .filter(({ name }) => ![anchor.column, ROW].includes(name))
    .map(({ name, type }) => ({ name, type: type?.name ?? 'VARCHAR' }));
  const zoned = TIMESTAMPTZ.name ?? '';
  const asked = [...keys, { name: anchor.column, type: zoned }];
  const checkRows = rowChecker(asked, zone);
  const onlyDates = anchor.dates && readsColumn(model, step, anchor.column);

  const date = column(ASKED_DATE, undefined, DATE);
  const [midnight, instant] = [
    atBoundary(cast(date, 'TIMESTAMP'), zone),
    momentOf(column(INSTANT, undefined, TIMESTAMPTZ), zone),
  ];
  const either = (axis: keyof Moment): Expr => ({
    ...expr`CASE WHEN ${notNull(date)} THEN ${midnight[axis]} ELSE ${instant[axis]} END`,
    type: midnight.wall.type,
  });
  const moment = { wall: either('wall'), utc: either('utc') };
  return {
    asked,
    columns: [...keys, { name: INSTANT, type: zoned }, { name: ASKED_DATE, type: 'DATE' }],
    check(given) {
      const checked = checkRows(
        given,
        keys.map(({ name }) => name),
      );
      const now = onlyDates ? today(zone) : new Date().toISOString();
      checked.forEach((row, at) => {
        const written: unknown =
          Object.entries((given as object[])[at] ?? {}).find(
            ([key]) => key.toLowerCase() === anchor.column.toLowerCase(),
          )?.[1] ?? now;
        const isDate = typeof written === 'string' && !written.includes(':');
        if (onlyDates && !isDate)
          fail(
            'type_mismatch',
            `rows[${at}] has a time in the column \`${anchor.column}\`, which the features read as a DATE.`,
            'Give a date, or write a time of day in the spec.',
          );
        row[keys.length] ??= isDate ? null : now;
        row[keys.length + 1] = isDate ? written.trim() : null;
      });
      return checked;
    },
    rows({ builder, inputs }) {
      const hidden = [INSTANT, ASKED_DATE, FOUND];
      const shown = { name: anchor.column, value: onlyDates ? date : moment.wall };
      const items = [...[...keys.map(({ name }) => name), ROW, ...hidden].map((name) => kept(name)), shown];
      const table = builder.add('asked', { items, from: { reader: GIVEN_ROWS }, where: entityFilter(model, step) });
      return withAdditions(inputs, { table, hidden, cheap: false }, placed(step.added, [], moment.utc));
    },
    moment,
    keysOf: (set) => [
      ...set.anchorKeys,
      ...set.groupBy.map(({ name }) => column(name, undefined, leading.known(name)?.type)),
    ],
    time: onlyDates ? undefined : { name: anchor.column, isDate: (row) => row[keys.length + 1] !== null },
  };
}

/** Whether an expression of the step or of a later one depends on the type of one of its leading columns. */
function readsColumn({ steps }: Model, step: LiveStep, name: string): boolean {
  const parts = steps
    .slice(steps.indexOf(step))
    .map((one) =>
      one === step
        ? [one.features, one.measures, one.added, step.body.sets.map(({ anchorKeys }) => anchorKeys)]
        : [one.features, one.input.conditions, one.input.added],
    );
  const seen = new Set<unknown>();
  const reads = (part: unknown): boolean => {
    if (typeof part !== 'object' || part === null || seen.has(part)) return false;
    seen.add(part);
    const node = part as Partial<Record<'kind' | 'name', unknown>>;
    return node.kind === 'column'
      ? String(node.name).toLowerCase() === name.toLowerCase()
      : Object.values(part).some(reads);
  };
  return reads(parts);
}

export function clock(): bigint {
  return BigInt(Date.now()) * 1000n;
}

function today(zone: string): string {
  return formatDate(epochDayOf(wallAt(zone, clock())));
}
