import { BOOLEAN } from '../expression/data-type.js';
import type { Expr } from '../expression/tree.js';
import { edgeKey } from '../time/span.js';
import type { EventSet, Horizon, Input, Placement, Step } from './model.js';
import type { Settings } from './settings.js';

/** A condition that holds in the rows whose window ends after the horizon's events do. */
export function incompleteIn({ id }: Horizon): Expr {
  return { kind: 'incomplete', id, args: [], type: BOOLEAN };
}

/** The distinct ends of a step's forward windows. */
export class Horizons {
  readonly all: Horizon[] = [];

  constructor(private readonly earlier: readonly Step[]) {}

  /** Undefined for a window of no stated length. */
  of({ events, span: { end } }: Placement, { completeUntil }: Settings): Horizon | undefined {
    if (!end) return undefined;
    const known = this.all.find(
      (one) => one.events === events && edgeKey(one.end) === edgeKey(end) && one.completeUntil === completeUntil,
    );
    if (known) return known;
    const horizon = { id: this.all.length, events, end, completeUntil, unfiltered: this.unfiltered(events) };
    this.all.push(horizon);
    return horizon;
  }

  /** The events before any `where`: a lull in the rows that a spec keeps is not the end of its data. */
  private unfiltered({ input, time }: EventSet): Input {
    let origin = input;
    let conversions = input.conversions.filter(({ name }) => name === time.name);
    for (const step of this.earlier.toReversed()) {
      const rowForRow = step.body.kind === 'plain' || step.body.kind === 'frame';
      if (origin.source || !rowForRow || step.outputs.some(({ name }) => name === time.name)) break;
      origin = step.input;
      if (origin.conversions.some(({ name }) => name === time.name)) conversions = [...origin.conversions];
    }
    if (origin.source && origin !== input) return { ...origin, conversions, conditions: [] };
    return input.conditions.length > 0 ? { ...input, conditions: [] } : input;
  }
}
