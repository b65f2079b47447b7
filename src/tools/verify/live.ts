import { generate } from '../../compiler/generate.js';
import type { CompileOptions } from '../../compiler/options.js';
import { fail } from '../../diagnostics/windrow-error.js';
import type { Row, Session } from '../../engines/duckdb/session.js';
import { column, intrinsic } from '../../expression/build.js';
import type { Live } from '../../live/live.js';
import { startFeatures } from '../../live/open-features.js';
import { rowsOfSource, selectFrom, sourceIdOf } from '../../live/queries.js';
import { isEachRow, type LiveStep, liveStepOf } from '../../live/scope.js';
import { readRows } from '../../output/rows.js';
import type { AsOfAnchor, Model, RowAnchor } from '../../resolve/model.js';
import { resolveSpec } from '../../resolve/resolve.js';
import { prepare, type Prepared } from '../../run/prepare.js';
import { sweepModel } from '../../run/sweep-model.js';
import type { InspectedSource } from '../../sources/inspect.js';
import { locating } from '../../spec/check.js';
import type { SpecInput } from '../../spec/define-spec.js';
import { DUCKDB } from '../../sql/dialects/duckdb/index.js';
import { quoteName } from '../../sql/dialects/duckdb/quoting.js';
import { printStatement } from '../../sql/print-statement.js';
import { DAY, NO_SHIFT } from '../../time/units.js';
import { sameValue } from './findings.js';

export interface LiveVerdict {
  readonly added: number;
  readonly asked: number;
  readonly features: number;
  /** Answers that were right when they were given, and that later rows then changed. */
  readonly changed: number;
  readonly differences: readonly Difference[];
  /** The columns that tell which row is meant. */
  readonly keys: readonly string[];
  readonly notes: readonly string[];
}

export interface Difference {
  readonly name: string;
  readonly row: Row;
  readonly live: unknown;
  readonly batch: unknown;
}

/** Each row of the events and the labels gets its number in this column, which also serves as its id. */
const NUMBER = '_windrow_number';

/** Rows to ask about, with what a run gives for each, and a time before which none of them lies. */
interface Questions {
  readonly rows: readonly Row[];
  readonly expected: readonly (Row | undefined)[];
  readonly earliest: number;
}

/** Starts live features without the last events, adds those one at a time, and compares its answers with a run. */
export async function verifyLive(
  session: Session,
  spec: SpecInput,
  options: CompileOptions & { readonly sample: number },
): Promise<LiveVerdict> {
  const prepared = await prepare(session, spec, { ...options, targets: false }, 'run');
  const { anchor } = locating(prepared.checked, () => liveStepOf(prepared.model)).body;
  const numbered = new Map(prepared.sources);
  for (const id of new Set(['source', ...(anchor.kind === 'rows' ? [sourceIdOf(anchor.input)] : [])])) {
    const source = prepared.sources.get(id);
    if (!source) continue;
    const table = await session.materialize(
      `SELECT *, row_number() OVER () AS ${NUMBER} FROM (\n${rowsOfSource(source)}\n)`,
    );
    numbered.set(id, reading({ ...source, columns: [...source.columns, { name: NUMBER, type: 'BIGINT' }] }, table));
  }
  const model = resolveSpec(prepared.checked, { sourceOf: ({ id }) => numbered.get(id) });
  const step = liveStepOf(model);
  const trial = new Trial(session, model, step, numbered, options);
  const questions = await (step.body.anchor.kind === 'rows'
    ? trial.lastRows(step.body.anchor)
    : trial.lastTime(step.body.anchor));
  if (questions.rows.length === 0)
    fail('invalid_data', 'The spec gives no row with a time, so there is nothing to verify.');

  const events = isEachRow(step) ? questions.rows : await trial.lastEvents();
  const sources = new Map(numbered);
  const main = numbered.get('source');
  if (main && events.length > 0)
    sources.set(
      'source',
      reading(main, `(SELECT * FROM (${rowsOfSource(main)}) WHERE ${NUMBER} NOT IN (${numbersOf(events)}))`),
    );
  const id = events.length > 0 ? NUMBER : undefined;
  const live = await startFeatures(
    session,
    { ...prepared, sources },
    { id, history: NO_SHIFT, earliest: questions.earliest },
  );
  try {
    const keys = step.leading.names.filter((name) =>
      [step.body.sets.flatMap(({ entity }) => entity), timeOf(step)].flat().some((key) => key.name === name),
    );
    return { ...(await compare(live, prepared, questions, events, isEachRow(step))), keys, notes: live.warnings };
  } finally {
    await live.close();
  }
}

function timeOf({ body: { anchor } }: LiveStep): { name: string } {
  return anchor.kind === 'rows' ? anchor.time : { name: anchor.column };
}

async function compare(
  live: Live,
  { columns = [] }: Prepared,
  { rows, expected }: Questions,
  events: readonly Row[],
  asksOnArrival: boolean,
): Promise<Omit<LiveVerdict, 'keys' | 'notes'>> {
  const differences = (answer: Row | null | undefined, at: number): Difference[] =>
    columns
      .filter(({ name, type }) => !sameValue(expected[at]?.[name], answer?.[name], type))
      .map(({ name }) => ({ name, row: rows[at] ?? {}, live: answer?.[name], batch: expected[at]?.[name] }));
  const onArrival: (Row | null | undefined)[] = [];
  for (const event of events) {
    if (asksOnArrival) onArrival.push((await live.get([event], { add: true }))[0]);
    else await live.add([event]);
  }
  const atEnd = (await live.get(rows)).map(differences);
  const changed = onArrival.filter((answer, at) => atEnd[at]?.length === 0 && differences(answer, at).length > 0);
  return {
    added: events.length,
    asked: rows.length,
    features: live.features.length,
    changed: changed.length,
    differences: atEnd.flat(),
  };
}

/** Picks the rows to add and to ask about, and has a run answer for them. */
class Trial {
  constructor(
    private readonly session: Session,
    private readonly model: Model,
    private readonly step: LiveStep,
    private readonly sources: ReadonlyMap<string, InspectedSource>,
    private readonly options: CompileOptions & { readonly sample: number },
  ) {}

  /** The latest rows of the input or the labels, in order of time. */
  async lastRows({ input, time }: RowAnchor): Promise<Questions> {
    const times = selectFrom(this.model, this.step, input, [column(NUMBER), intrinsic('epochMicros', time.moment.utc)]);
    const last = await this.rowsOf(`
      SELECT * FROM (${printStatement(times, DUCKDB)}) AS times(${NUMBER}, micros)
      WHERE micros IS NOT NULL ORDER BY micros DESC, ${NUMBER} DESC LIMIT ${this.options.sample}`);
    last.reverse();
    const inOrder = async (query: string): Promise<(Row | undefined)[]> => {
      const found = await this.rowsOf(`SELECT * FROM (\n${query}\n) WHERE ${NUMBER} IN (${numbersOf(last)})`);
      const byNumber = new Map(found.map((row) => [row[NUMBER], row]));
      return last.map((row) => byNumber.get(row[NUMBER]));
    };
    const source = this.sources.get(sourceIdOf(input));
    if (!source || last.length === 0) return { rows: [], expected: [], earliest: 0 };
    const rows = (await inOrder(rowsOfSource(source))).map((row) => row ?? {});
    return { rows, expected: await this.fromRun(inOrder), earliest: Number(last[0]?.micros) };
  }

  /** Rows of the run's latest time. */
  async lastTime(anchor: AsOfAnchor): Promise<Questions> {
    const leading = this.step.leading.names;
    const lost = leading.find((name) => !this.model.steps.at(-1)?.shape.known(name));
    if (lost !== undefined)
      fail('unsupported', `The output lacks \`${lost}\`, so its rows cannot be asked about.`, 'Do not drop it.');
    const time = quoteName(anchor.column);
    const order = `${time} DESC, hash(${leading.map(quoteName).join(', ')})`;
    const expected = await this.fromRun((sql) =>
      this.rowsOf(`SELECT * FROM (\n${sql}\n) ORDER BY ${order} LIMIT ${this.options.sample}`),
    );
    const rows = expected.map((row) => Object.fromEntries(leading.map((name) => [name, row[name]])));
    // No zone is a day from UTC.
    const earliest = Date.parse(String(rows.at(-1)?.[anchor.column]).slice(0, 10)) * 1000 - DAY;
    return { rows, expected, earliest };
  }

  async lastEvents(): Promise<Row[]> {
    const source = this.sources.get('source');
    const isRead = this.step.measures.some(
      ({ placement }) => placement && sourceIdOf(placement.events.input) === 'source',
    );
    if (!source || !isRead) return [];
    return (
      await this.rowsOf(`SELECT * FROM (${rowsOfSource(source)}) ORDER BY ${NUMBER} DESC LIMIT ${this.options.sample}`)
    ).reverse();
  }

  private async fromRun<Read>(read: (sql: string) => Promise<Read>): Promise<Read> {
    const planning = { plan: this.options.plan, sort: false };
    const swept = await sweepModel(this.session, this.model, planning);
    return swept ? read(swept.sql).finally(swept.release) : read(generate(this.model, planning).sql);
  }

  private async rowsOf(query: string): Promise<Row[]> {
    return (await readRows(this.session, query)).rows;
  }
}

function reading(source: InspectedSource, from: string): InspectedSource {
  return { ...source, relation: { kind: 'from', sql: from } };
}

function numbersOf(rows: readonly Row[]): string {
  return rows.map((row) => Number(row[NUMBER])).join(', ');
}
