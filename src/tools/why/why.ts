import type { CompileOptions } from '../../compiler/options.js';
import type { SpecPath } from '../../diagnostics/problem.js';
import { suggest } from '../../diagnostics/suggest.js';
import { fail } from '../../diagnostics/windrow-error.js';
import type { Row, Session } from '../../engines/duckdb/session.js';
import { expr } from '../../expression/build.js';
import { atUtc } from '../../expression/clock.js';
import type { Expr } from '../../expression/tree.js';
import { findAll, rowValuesIn } from '../../expression/walk.js';
import { counted } from '../../diagnostics/counted.js';
import { inputsOfAll, measureAt } from '../../resolve/measures.js';
import type { Feature, Input, Model, Step } from '../../resolve/model.js';
import { nestedSpecsOf } from '../../resolve/nested.js';
import { additionsToRows, showingAdded } from '../../resolve/parts.js';
import { prepare } from '../../run/prepare.js';
import { gatherStatistics } from '../../run/statistics.js';
import { sameName } from '../../sources/inspection.js';
import type { SpecInput } from '../../spec/define-spec.js';
import { isRecord } from '../../spec/records.js';
import { usesInputOrder } from '../../sql/steps/frame.js';
import { HOUR } from '../../time/units.js';
import { entityColumns, groupColumns } from '../lineage/key-columns.js';
import { type FeatureNode, lineageOf, nestedLineage, type Origin, type StepLineage } from '../lineage/lineage.js';
import { inputOnly, insideStep, rowsOf, sqlOf, stepAt } from '../lineage/queries.js';
import { type RowTime, microsLater, stepTimesOf } from '../lineage/row-times.js';
import { evidenceQueriesOf } from './evidence-queries.js';
import { type Evidence, gatherEvidence } from './evidence.js';
import { addVersionColumns, labelOf, lookupColumns } from './lookup-columns.js';
import { pickRow, POSITION, type Question, ROW } from './pick-row.js';

export interface WhyOptions extends CompileOptions, Question {
  readonly step?: number;
  /** The most events to list of those that went in. */
  readonly limit: number;
}

/** The explanation of one feature. */
export interface Part {
  readonly node: FeatureNode;
  /** The columns of the row that it reads, by the names that the spec has for them. */
  readonly uses: ReadonlyMap<string, string>;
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
  const { notes } = prepared;
  const planning = { plan: options.plan, statisticsOf: await gatherStatistics(session, prepared, options) };
  const asked = findFeature(prepared.model, name, options.step);
  const { model, spec: written } = asked.within ?? { model: prepared.model, spec: prepared.checked.spec };
  const index = asked.stepIndex;
  const step = stepAt(model, index);
  addVersionColumns(step);
  const added = additionsToRows(step);
  const [rowTime] = stepTimesOf(model, written)[index]?.rowTimes ?? [];
  // Only frames and ordered ties need the rows' order, and numbering them would keep the engine from skipping other entities.
  const ordered = step.body.kind === 'frame' || usesInputOrder(step);
  const rows = `(SELECT *, ${ordered ? 'row_number() OVER ()' : '0'} AS ${POSITION} FROM ${rowsOf(withLookups(insideStep(model, index)), { ...planning, sort: ordered })})`;
  // Where the rows are an input's, a key may be an added column.
  const keys = step.added.length > 0 ? [] : added.flatMap(({ columns }) => columns);
  const keyed = { ...step, leading: step.leading.with(keys.map((one) => ({ name: one.name, type: one.value.type }))) };
  const { row, matching, named } = await pickRow(
    session,
    { step: keyed, rows, entity: entityColumns(keyed, asked), rowTime },
    options,
  );

  const unfiltered = (input: Input): string =>
    rowsOf(withLookups(inputOnly(model, index, { ...input, conditions: [] })), { ...planning, sort: true });
  const isFeature = (origin: Origin): origin is FeatureNode => origin.kind === 'feature';
  const nodes = new Set([asked]);
  const parts: Part[] = [];
  for (const node of nodes) {
    for (const used of node.uses.filter(isFeature))
      if (used.stepIndex === index && used.within === asked.within) nodes.add(used);
    const evidence: (Evidence | undefined)[] = [];
    for (const query of await evidenceQueriesOf(session, node.feature, { step, rows, unfiltered })) {
      evidence.push(query && (await gatherEvidence(session, query, options.limit)));
    }
    const fallback = valueAt(written, [...node.feature.info.path, 'default']);
    const trees = overOutputRow(node.feature, step);
    const read = [...trees, ...lookupColumns(trees, added)].flatMap((tree) => findAll(tree, 'column'));
    parts.push({ node, fallback, evidence, uses: new Map(read.map((one) => [labelOf(one.name, added), one.name])) });
  }
  const sources = [...nodes].flatMap(({ uses, reads }) => [...uses, ...reads]).filter(isFeature);
  return {
    row,
    keys: [...named, ...(rowTime ? [rowTime.column] : []), ...groupColumns(step)],
    matching,
    parts,
    earlier: [...new Set(sources.filter((node) => !nodes.has(node)))],
    notes: [...notes, ...(await repeatedHourNotes(session, step, rowTime))],
  };
}

/** What a feature reads from its output row: outside aggregates, in `anchor(…)`, and as the keys of a parent. */
function overOutputRow({ value }: Feature, step: Step): Expr[] {
  const measures = findAll(value, 'measure').map(({ id }) => measureAt(step.measures, id));
  const parentKeys = measures.flatMap(({ placement }) => (placement?.events.parent ? placement.events.anchorKeys : []));
  return [value, ...rowValuesIn(inputsOfAll(measures)), ...parentKeys];
}

/** The model, with the columns of its last step's lookups in the output. */
function withLookups(model: Model): Model {
  return { ...model, steps: model.steps.map((step) => (step === model.steps.at(-1) ? showingAdded(step) : step)) };
}

/** A path may index a list that the spec wrote as its one item. */
function valueAt(spec: unknown, path: SpecPath): unknown {
  return path.reduce(
    (value, key) => (typeof key === 'number' ? [value].flat()[key] : isRecord(value) ? value[key] : undefined),
    spec,
  );
}

/** An anchor is read back from its column, which cannot tell the two passes through autumn's repeated hour apart. */
async function repeatedHourNotes(
  session: Session,
  { body, zone }: Step,
  rowTime: RowTime | undefined,
): Promise<string[]> {
  if (!rowTime || rowTime.constant || !('anchor' in body) || !['asOf', 'sliding'].includes(body.anchor.kind)) return [];
  const inside = microsLater(rowTime.moment.utc, body.anchor.kind === 'sliding' ? -1 : 0);
  const twice = expr`${atUtc(inside, zone).wall} = ${atUtc(microsLater(inside, -HOUR), zone).wall}`;
  const [row] = await session.query(`SELECT ${sqlOf(twice)} AS twice FROM ${ROW}`);
  return row?.twice
    ? [`This time comes twice in ${zone}. The events are those of the later, and the value may be the earlier's.`]
    : [];
}

function nestedLineages(model: Model): StepLineage[] {
  return nestedSpecsOf(model).flatMap((nested) => [...nestedLineages(nested.model), ...nestedLineage(nested)]);
}

/** The last feature of that name, or the one in a given step, counted from 1. It need not reach the output, and may be a nested spec's. */
export function findFeature(model: Model, name: string, step: number | undefined): FeatureNode {
  const { steps } = model;
  if (step !== undefined && step > steps.length) {
    fail('invalid_argument', `There is no step ${step}: the spec has ${counted(steps.length, 'step')}.`);
  }
  const own = lineageOf(model);
  const searched = step === undefined ? [...nestedLineages(model), ...own].reverse() : own.slice(step - 1, step);
  for (const { features, output } of searched) {
    const found = features.find((one) => sameName(one.name, name)) ?? output(name);
    if (found?.kind === 'feature') return found;
  }
  const nodes = searched.flatMap(({ features }) => features);
  const expansions = nodes.filter(({ feature }) => sameName(feature.info.template, name));
  const names = (expansions.length > 0 ? expansions : nodes).map((one) => one.name);
  return fail('unknown_column', `There is no feature \`${name}\`.`, suggest(name, names, 'features'));
}
