import type { SpecPath } from '../diagnostics/problem.js';
import { WindrowError } from '../diagnostics/windrow-error.js';
import { volatilityOf } from '../expression/volatility.js';
import { inputsOf } from '../resolve/measures.js';
import { type AsOfAnchor, type Model, type RowAnchor, type Step } from '../resolve/model.js';
import { inputsRead } from '../resolve/parts.js';

export type LiveStep = Step<Extract<Step['body'], { kind: 'aggregate' }> & { readonly anchor: AsOfAnchor | RowAnchor }>;

const WHAT_FITS = 'It takes one step with `as_of` or `labels`, and steps with no anchor around it.';

/** The one step that aggregates. A spec that cannot be answered row by row is refused. */
export function liveStepOf({ steps }: Model): LiveStep {
  for (const { body, path } of steps) {
    if (body.kind === 'plain') continue;
    const key =
      'anchor' in body && (body.anchor.kind === 'sliding' || body.anchor.kind === 'panel')
        ? body.anchor.kind
        : body.kind;
    if (key === 'repeat') refuse('`rows: true`', [...path, 'rows'], WHAT_FITS);
    if (key !== 'aggregate') refuse(`a \`${key}\` step`, [...path, key], WHAT_FITS);
  }
  const [step, second] = steps.filter(({ body }) => body.kind === 'aggregate') as LiveStep[];
  if (second) refuse(`a second step with \`${keyOfAnchor(second)}\``, [...second.path, keyOfAnchor(second)], WHAT_FITS);
  if (!step) refuse('a spec with no `as_of` or `labels`', [], WHAT_FITS);

  const earlier = steps.slice(0, steps.indexOf(step));
  const ofEvents = [
    ...earlier.flatMap(({ features }) => features.map(({ value }) => value)),
    ...[...earlier, step].flatMap(inputsRead).flatMap(({ conditions }) => conditions),
    ...step.measures.flatMap(inputsOf),
  ];
  const volatile = ofEvents.map(volatilityOf).find(Boolean);
  if (volatile)
    refuse(`\`${volatile.name}\` on the events`, step.path, 'An event is evaluated once, when it is added.');
  return step;
}

function keyOfAnchor(step: LiveStep): string {
  return step.body.anchor.kind === 'rows' && !isEachRow(step) ? 'labels' : 'as_of';
}

export function isEachRow({ body: { anchor }, input }: LiveStep): boolean {
  return anchor.kind === 'rows' && anchor.input === input;
}

function refuse(what: string, path: SpecPath, hint?: string): never {
  const message = `Live features cannot take ${what}.`;
  throw new WindrowError({ code: 'unsupported', message, hint, place: { path, onKey: path.length > 0 } });
}

/** Where training saw events that had not yet arrived when their row was scored. */
export function tiesWarning(step: LiveStep): string[] {
  const seesTies = step.measures.find(({ placement }) => {
    const end = placement?.span.end;
    return end?.afterInstant && !end.atRow && end.shifts.length === 0 && placement?.events.input === step.input;
  });
  if (!isEachRow(step) || !seesTies) return [];
  return [
    `\`${seesTies.label}\` holds every event at its row's own time, so a later event at that time would change an answer already given. \`ties: ordered\` leaves later ones out, in \`run\` too.`,
  ];
}
