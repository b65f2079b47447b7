import { allOf, anyOf, call, column, expr, text } from '../../expression/build.js';
import type { Expr } from '../../expression/tree.js';
import type { Addition, Input, Lookup, Model } from '../../resolve/model.js';
import { lookupsOf } from '../../resolve/parts.js';
import { quoteName, quoteText } from '../../sql/dialects/duckdb/quoting.js';
import { readRows } from '../../output/rows.js';
import type { Row, Session } from '../../engines/duckdb/session.js';
import { inputOnly, rowsOf } from '../lineage/queries.js';
import { type KeyFilter, keepsAllRows } from './key-filters.js';
import { type InputUse, withInputs } from './input-uses.js';
import { CUTOFF_NOW, type ReplayPlan } from './replay-plan.js';
import { CUTOFF, ID, SAMPLE } from './sample.js';

const NEVER = "TIMESTAMP '99999-01-01'";
const KEYS = '_windrow_keys';
const REPLAYED = '_windrow_replayed';

/** Computes sampled rows again with the plain plan, and gives for each id the rows that have its keys. */
export type Replay = (ids: readonly number[], input: 'cut' | 'whole') => Promise<Map<number, Row[]>>;

/** Copies the sampled entities' input to temporary tables. If no cut-off removes a row, the audit proves little. */
export async function prepareReplay(
  session: Session,
  plan: ReplayPlan,
  keys: readonly string[],
): Promise<{ replay: Replay; cutoffRemovesRows: boolean }> {
  const choose = async (which: string, cutoff: string): Promise<void> => {
    const lists = keys.map((key) => `${quoteText(key)}: list(${quoteName(key)})`);
    if (keys.length > 0)
      await session.execute(`SET VARIABLE ${KEYS} = (SELECT {${lists.join(', ')}} FROM ${SAMPLE} WHERE ${which})`);
    await session.execute(`SET VARIABLE ${CUTOFF} = (SELECT ${cutoff} FROM ${SAMPLE} WHERE ${which} LIMIT 1)`);
  };
  await choose('true', `min(${CUTOFF})`);
  let cutoffRemovesRows = false;
  let tables = 0;
  const cutOff = async ({ model, keyFilters, cuts, nested }: ReplayPlan): Promise<Model> => {
    /** `narrowed` is the input as it is to be stored, unless it is a spec that has to be computed for each cut-off. */
    const replayed = async (user: InputUse | Lookup, stepIndex: number, narrowed: Input): Promise<Input> => {
      const inner = nested.get(user);
      return inner
        ? reading(user.input, await cutOff(inner))
        : materialise(session, model, stepIndex, narrowed, `_windrow_input_${tables++}`);
    };
    const withCutVersions = await cutVersions(model, (lookup) => replayed(lookup, 0, lookup.input));
    const inputs = new Map<InputUse, Input>();
    for (const use of keyFilters.keys()) {
      if (inputs.has(use)) continue;
      const sharing = [...keyFilters.keys()].filter((other) => other === use || sharesOrder(use, other));
      const filter = sharing.flatMap((one) => keyFilters.get(one) ?? []);
      const narrowed = narrow(use.input, conditionOf(filter));
      const input = await replayed(use, use.stepIndex, narrowed);
      const cut = sharing.every((one) => cuts.get(one)) ? anyOf(...sharing.map((one) => cuts.get(one))) : undefined;
      cutoffRemovesRows ||=
        cut !== undefined && (await hasRows(session, inputOnly(model, use.stepIndex, narrow(input, expr`NOT ${cut}`))));
      const conditions = allOf(input === narrowed ? undefined : conditionOf(filter), cut);
      const cutInput = { ...narrow(input, conditions), added: withCutVersions(input.added) };
      for (const one of sharing) inputs.set(one, cutInput);
    }
    return {
      ...model,
      steps: withInputs(model, inputs).steps.map((step) => ({ ...step, added: withCutVersions(step.added) })),
    };
  };
  const rows = rowsOf(await cutOff(plan), { plan: 'plain' });
  const same = keys.map(quoteName).map((key) => `again.${key} IS NOT DISTINCT FROM drawn.${key}`);

  const replay: Replay = async (ids, input) => {
    const among = `${ID} IN (${ids.join(', ')})`;
    const groups = input === 'cut' ? `GROUP BY ${CUTOFF}` : '';
    const batches = await session.query(
      `SELECT string_agg(${ID}, ', ') AS ids FROM ${SAMPLE} WHERE ${among} ${groups}`,
    );
    for (const [index, batch] of batches.entries()) {
      const which = `${ID} IN (${String(batch.ids)})`;
      await choose(which, input === 'cut' ? CUTOFF : NEVER);
      const target = index === 0 ? `CREATE OR REPLACE TEMP TABLE ${REPLAYED} AS` : `INSERT INTO ${REPLAYED}`;
      const join = `${rows} AS again JOIN ${SAMPLE} AS drawn ON ${[which, ...same].join(' AND ')}`;
      await session.execute(`${target} SELECT again.*, ${ID} FROM ${join}`);
    }
    const found = new Map(ids.map((id): [number, Row[]] => [id, []]));
    for (const row of (await readRows(session, `SELECT * FROM ${REPLAYED}`)).rows)
      found.get(Number(row[ID]))?.push(row);
    return found;
  };
  return { replay, cutoffRemovesRows };
}

/** Under `ties: ordered` the anchors and the events are numbered together, so they must stay the same rows. */
function sharesOrder({ step, input }: InputUse, other: InputUse): boolean {
  const isOrdered = step.measures.some(({ placement }) => placement?.order && placement.events.input === input);
  return isOrdered && other.step === step && other.input === input;
}

/** Reads each lookup once, and gives the means to leave out the versions that start or arrive after the cut-off. */
async function cutVersions(
  model: Model,
  read: (lookup: Lookup) => Promise<Input>,
): Promise<(added: readonly Addition[]) => Addition[]> {
  const cut = new Map<Lookup, Lookup>();
  for (const lookup of new Set(model.steps.flatMap(lookupsOf))) {
    const input = await read(lookup);
    const times = [lookup.versions?.time, lookup.versions?.knownAt].filter((time) => time !== undefined);
    // A version that starts at the anchor itself is a match.
    const visible = allOf(...times.map(({ moment }) => expr`${moment.utc} <= ${CUTOFF_NOW}`));
    cut.set(lookup, { ...lookup, input: narrow(input, visible) });
  }
  return (added) =>
    added.map(({ match, columns }) => ({
      columns,
      match: match && { ...match, lookup: cut.get(match.lookup) ?? match.lookup },
    }));
}

async function hasRows(session: Session, model: Model): Promise<boolean> {
  return (await session.query(`SELECT 1 FROM ${rowsOf(model)} LIMIT 1`)).length > 0;
}

function conditionOf(filter: KeyFilter): Expr | undefined {
  if (keepsAllRows(filter)) return undefined;
  const values = (key: string): Expr => call('struct_extract', call('getvariable', text(KEYS)), text(key));
  // Unlike IN, list_position finds a NULL.
  return anyOf(
    ...filter.map((matches) =>
      allOf(
        ...matches.map(
          ({ column: name, key }) => expr`list_position(${values(key.name)}, ${column(name)}) IS NOT NULL`,
        ),
      ),
    ),
  );
}

function narrow(input: Input, condition: Expr | undefined): Input {
  return { ...input, conditions: [...input.conditions, ...(condition ? [condition] : [])] };
}

/** The same input, with another model for its nested spec. */
function reading(input: Input, model: Model): Input {
  const { source } = input;
  return source?.nested ? { ...input, source: { ...source, nested: { ...source.nested, model } } } : input;
}

/** Reads a source once for the whole sample, and not once for each cut-off. */
async function materialise(
  session: Session,
  model: Model,
  stepIndex: number,
  input: Input,
  table: string,
): Promise<Input> {
  if (!input.source) return input;
  const rows = rowsOf(inputOnly(model, stepIndex, input), { sort: true });
  await session.execute(`CREATE OR REPLACE TEMP TABLE ${table} AS SELECT * FROM ${rows}`);
  const bound = { columns: await session.describe(table), relation: { kind: 'from', sql: table } } as const;
  return { ...input, source: { request: input.source.request, bound }, conversions: [], conditions: [] };
}
