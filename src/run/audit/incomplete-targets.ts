import { counted, listed } from '../../diagnostics/counted.js';
import type { Engine } from '../../engines/engine.js';
import { planStep } from '../../plan/planner.js';
import { incompleteIn } from '../../resolve/horizons.js';
import { type CompleteUntil, type Horizon, isStep, type Step } from '../../resolve/model.js';
import { narrowStep } from '../../resolve/narrow.js';
import { kept } from '../../sql/builder.js';
import { printStatement } from '../../sql/print-statement.js';
import { buildStatement, type Planned } from '../../sql/statement.js';
import { DAY } from '../../time/units.js';
import { formatDate } from '../../time/written-time.js';
import { findStrays } from './stray-times.js';

type Querying = Pick<Engine, 'query'>;

/** A forward window that runs past the end of the data looks like one in which nothing happened. */
export async function incompleteTargets(engine: Querying, planned: Planned, step: Step): Promise<string[]> {
  const open = step.horizons.filter(({ completeUntil }) => !completeUntil);
  const finding = await incompleteRows(engine, planned, step, open);
  const warnings = await hiddenByStrays(engine, planned, step);
  if (finding === undefined) return warnings;
  return [
    `${finding}, where a forward window ends after the source's last event. To make those values NULL, add \`complete_until: last_event\`, or give the time up to which the source is complete.`,
    ...warnings,
  ];
}

/** One mistyped year moves the last event, and every window before it passes for complete. */
async function hiddenByStrays(engine: Querying, planned: Planned, step: Step): Promise<string[]> {
  const trusting = step.horizons.filter(({ completeUntil }) => !completeUntil || completeUntil.kind === 'lastEvent');
  const warnings: string[] = [];
  for (const events of new Set(trusting.map((horizon) => horizon.events))) {
    const own = trusting.filter((horizon) => horizon.events === events);
    const strays = own[0] && (await findStrays(engine, planned, step, own[0]));
    if (!strays) continue;
    const { count, firstDay, lastUsualDay } = strays;
    const until = { kind: 'instant', micros: BigInt(lastUsualDay + 1) * BigInt(DAY) } as const;
    const finding = await incompleteRows(engine, planned, step, own, until);
    if (finding === undefined) continue;
    warnings.push(
      `${finding}: \`${events.time.name}\` ends on ${dateText(lastUsualDay)} but for ${counted(count, 'stray event')} from ${dateText(firstDay)} on, and the last event is taken for the end of the data. State the real end, as in \`complete_until: ${dateText(lastUsualDay)}\`.`,
    );
  }
  return warnings;
}

function dateText(day: number): string {
  // DuckDB's times reach a little further than JavaScript's.
  return formatDate(Math.min(day, 100_000_000));
}

/** Says which features have a window that ends after `until`, or else after the last event, and in how many rows. */
async function incompleteRows(
  engine: Querying,
  planned: Planned,
  step: Step,
  open: readonly Horizon[],
  until?: CompleteUntil,
): Promise<string | undefined> {
  if (open.length === 0) return undefined;
  const flags = open.map(flagName);
  const counts = [flags.join(' OR '), ...flags].map(
    (test, index) => `count(CASE WHEN ${test} THEN 1 END) AS n${index}`,
  );
  const [row = {}] = await engine.query(
    `SELECT ${counts.join(', ')} FROM (\n${flagsQuery(planned, step, open, until)}\n) AS flags`,
  );
  const reached = open.filter((_, index) => Number(row[`n${index + 1}`]) > 0);
  if (reached.length === 0) return undefined;

  const { steps } = planned.model;
  const affected = [steps.at(-1)?.shape.columns ?? [], step.features].map((columns) =>
    columns.flatMap(({ name, target }) => (target?.horizons.some((one) => reached.includes(one)) ? name : [])),
  );
  const names = affected.find((found) => found.length > 0) ?? [];
  const where = step === steps.at(-1) ? '' : ` of step ${steps.indexOf(step) + 1}`;
  return `${listed(names)} may be incomplete in ${counted(Number(row.n0), 'row')}${where}`;
}

function flagName({ id }: Horizon): string {
  return `_windrow_incomplete_${id}`;
}

/** The step's rows, with a flag for each horizon in place of the features. */
function flagsQuery(
  { model, plans, dialect }: Planned,
  step: Step,
  horizons: readonly Horizon[],
  until?: CompleteUntil,
): string {
  const features = step.features
    .slice(0, 1)
    .flatMap((feature) =>
      horizons.map((horizon) => ({ ...feature, name: flagName(horizon), value: incompleteIn(horizon) })),
    );
  const { body } = step;
  const windowsDecideRows = 'anchor' in body && body.anchor.kind === 'asOf' && body.anchor.entities === 'active';
  const measures = windowsDecideRows ? narrowStep(step, []).measures : [];
  const flagged: Step = {
    ...step,
    horizons: step.horizons.map((horizon) => ({ ...horizon, completeUntil: until })),
    measures,
    features,
    outputs: features.map(({ name }) => kept(name)),
  };
  const replanned = new Map(plans);
  const { slidesFrames, storesSharedCtes } = dialect;
  const planning = { plan: 'auto', statisticsOf: () => undefined, slidesFrames, storesSharedCtes } as const;
  if (isStep(flagged, 'aggregate')) replanned.set(flagged, planStep(flagged, planning));
  const steps = [...model.steps.slice(0, model.steps.indexOf(step)), flagged];
  return printStatement(buildStatement({ model: { ...model, steps }, plans: replanned, dialect }, false), dialect);
}
