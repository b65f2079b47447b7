import type { CompileOptions } from '../../compiler/options.js';
import type { SpecPath } from '../../diagnostics/problem.js';
import { expr } from '../../expression/build.js';
import { atUtc } from '../../expression/clock.js';
import { findAll } from '../../expression/walk.js';
import type { Input, Step } from '../../resolve/model.js';
import type { SpecInput } from '../../spec/define-spec.js';
import { isRecord } from '../../spec/records.js';
import { HOUR } from '../../time/units.js';
import { prepare } from '../../run/prepare.js';
import type { Row, Session } from '../../engines/duckdb/session.js';
import { gatherStatistics } from '../../run/statistics.js';
import { entityColumns, groupColumns } from '../lineage/key-columns.js';
import type { FeatureNode, Origin } from '../lineage/lineage.js';
import { type Mark, microsLater } from '../lineage/marks.js';
import { inputOnly, insideStep, rowsOf, sqlOf, stepAt } from '../lineage/queries.js';
import { rowTimesOf } from '../lineage/row-times.js';
import { type Evidence, gather } from './evidence.js';
import { findFeature } from './find-feature.js';
import { inquiriesOf } from './inquiries.js';
import { pickRow, POSITION, type Question, ROW } from './pick-row.js';

export interface WhyOptions extends CompileOptions, Question {
  readonly step?: number;
  /** The most events to list of those that went in. */
  readonly limit: number;
}

/** One feature's share in the answer. */
export interface Part {
  readonly node: FeatureNode;
  /** The columns of the row that its expression names outside aggregates. */
  readonly uses: readonly string[];
  /** What replaces NULL, as the spec has it. */
  readonly fallback: unknown;
  /** Undefined stands for rows that cannot be listed. */
  readonly evidence: readonly (Evidence | undefined)[];
}

export interface Answer {
  readonly row: Row;
  /** The columns to name the row by, and how many rows fitted the question. */
  readonly keys: readonly string[];
  readonly matching: number;
  /** The feature, then those of its step that it uses. */
  readonly parts: readonly Part[];
  /** The features of earlier steps that those draw on. */
  readonly earlier: readonly FeatureNode[];
  readonly notes: readonly string[];
}

/** Takes one value from the real query, and finds its events with a query of its own. */
export async function why(session: Session, spec: SpecInput, name: string, options: WhyOptions): Promise<Answer> {
  const prepared = await prepare(session, spec, options, 'run');
  const { model, checked, notes } = prepared;
  const planning = { plan: options.plan, statisticsOf: await gatherStatistics(session, prepared, options) };
  const asked = findFeature(model, name, options.step);
  const index = asked.stepIndex;
  const step = stepAt(model, index);
  const [mark] = rowTimesOf(model, checked.spec)[index]?.marks ?? [];
  // Only a frame needs the rows' order, and numbering them would keep the engine from skipping other entities.
  const ordered = step.body.kind === 'frame';
  const rows = `(SELECT *, ${ordered ? 'row_number() OVER ()' : '0'} AS ${POSITION} FROM ${rowsOf(insideStep(model, index), { ...planning, sort: ordered })})`;
  const { row, matching, named } = await pickRow(
    session,
    { step, rows, entity: entityColumns(step, asked), mark },
    options,
  );

  const unfiltered = (input: Input): string =>
    rowsOf(inputOnly(model, index, { ...input, conditions: [] }), { ...planning, sort: true });
  const isFeature = (origin: Origin): origin is FeatureNode => origin.kind === 'feature';
  const nodes = new Set([asked]);
  const parts: Part[] = [];
  for (const node of nodes) {
    for (const used of node.uses.filter(isFeature)) if (used.stepIndex === index) nodes.add(used);
    const evidence: (Evidence | undefined)[] = [];
    for (const inquiry of await inquiriesOf(session, node.feature, { step, rows, unfiltered })) {
      evidence.push(inquiry && (await gather(session, inquiry, options.limit)));
    }
    const fallback = valueAt(checked.spec, [...node.feature.info.path, 'default']);
    parts.push({
      node,
      fallback,
      evidence,
      uses: [...new Set(findAll(node.feature.value, 'column').map((one) => one.name))],
    });
  }
  const sources = [...nodes].flatMap(({ uses, reads }) => [...uses, ...reads]).filter(isFeature);
  return {
    row,
    keys: [...named, ...(mark ? [mark.column] : []), ...groupColumns(step)],
    matching,
    parts,
    earlier: [...new Set(sources.filter((node) => !nodes.has(node)))],
    notes: [...notes, ...(await doubtsOfClock(session, step, mark))],
  };
}

/** A path may index a list that the spec wrote as its one item. */
function valueAt(spec: unknown, path: SpecPath): unknown {
  return path.reduce(
    (value, key) => (typeof key === 'number' ? [value].flat()[key] : isRecord(value) ? value[key] : undefined),
    spec,
  );
}

/** An anchor is read back from its column, which cannot tell the two passes through autumn's repeated hour apart. */
async function doubtsOfClock(session: Session, { body, zone }: Step, mark: Mark | undefined): Promise<string[]> {
  if (!mark || mark.constant || !('anchor' in body) || !['asOf', 'sliding'].includes(body.anchor.kind)) return [];
  const inside = microsLater(mark.moment.utc, body.anchor.kind === 'sliding' ? -1 : 0);
  const twice = expr`${atUtc(inside, zone).wall} = ${atUtc(microsLater(inside, -HOUR), zone).wall}`;
  const [row] = await session.query(`SELECT ${sqlOf(twice)} AS twice FROM ${ROW}`);
  return row?.twice
    ? [`This time comes twice in ${zone}. The events are those of the later, and the value may be the earlier's.`]
    : [];
}
