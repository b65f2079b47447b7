import { momentOf } from '../../expression/clock.js';
import { isTemporal } from '../../expression/data-type.js';
import { findAll } from '../../expression/walk.js';
import type { Model, Step, TimeRef } from '../../resolve/model.js';
import { type Shape, stored } from '../../resolve/shape.js';
import { readTimeColumn } from '../../spec/list-sources.js';
import { listOf } from '../../spec/lists.js';
import type { Spec } from '../../spec/schema.js';
import { anchorMark, type Mark, ownMark } from './marks.js';

/** What places the rows of a step, in terms of its leading columns. */
export interface RowTimes {
  /** The step's own anchor comes first. A row may know of all that came before the latest. */
  readonly marks: readonly Mark[];
  /** The columns that tell rows apart, as far as any do. */
  readonly keys: readonly string[];
}

/** Follows the anchors through the steps: a frame over a panel, say, still has a period in each row. */
export function rowTimesOf({ steps }: Model, spec: Spec): RowTimes[] {
  const all: RowTimes[] = [];
  let anchored = false;
  for (const [index, step] of steps.entries()) {
    const { shape } = step.input;
    const earlier = all.at(-1) ?? { marks: [], keys: shape.names };
    const { marks, keys } = afterStep(step, within(earlier, shape));
    anchored ||= 'anchor' in step.body;
    const own = marks.length > 0 || anchored ? undefined : (declaredTime(spec, index, step) ?? orderingTime(step));
    all.push({ marks: own ? [ownMark(own)] : marks, keys: [...new Set(keys)] });
  }
  return all;
}

/** The `time` setting of a step with no anchor, if its rows have that column. */
export function declaredTime(spec: Spec, index: number, step: Step): TimeRef | undefined {
  const setting = listOf(spec.steps)[index]?.time ?? spec.time;
  return setting === undefined ? undefined : timeIn(step, readTimeColumn(setting).column);
}

function orderingTime(step: Step): TimeRef | undefined {
  const columns = step.measures.flatMap(({ frame }) =>
    frame?.orderBy[0] ? findAll(frame.orderBy[0].value, 'column') : [],
  );
  return columns.map(({ name }) => timeIn(step, name)).find((time) => time !== undefined);
}

function timeIn({ leading, zone }: Step, name: string): TimeRef | undefined {
  const found = leading.known(name);
  if (!found || !isTemporal(found.type)) return undefined;
  return { name: found.name, column: stored(found), moment: momentOf(stored(found), zone) };
}

function within({ marks, keys }: RowTimes, shape: Shape): RowTimes {
  return {
    marks: marks.filter(({ column, constant }) => constant ?? shape.known(column)),
    keys: keys.filter((name) => shape.known(name)),
  };
}

function afterStep(step: Step, earlier: RowTimes): RowTimes {
  const { body, leading } = step;
  if (body.kind === 'regroup') return { marks: within(earlier, leading).marks, keys: leading.names };
  if (!('anchor' in body)) return earlier;
  const mark = anchorMark(body.anchor, step);
  if (body.kind === 'repeat') {
    const own = [body.events.time, body.events.knownAt ?? []].flat().map(ownMark);
    return { marks: [mark, ...own, ...earlier.marks], keys: [...earlier.keys, mark.column] };
  }
  if (body.anchor.kind !== 'rows' || body.anchor.input !== step.input) return { marks: [mark], keys: leading.names };
  const joined = body.sets.flatMap(({ anchorKeys }) => anchorKeys.flatMap((key) => findAll(key, 'column')));
  return {
    marks: [{ ...mark, inclusive: true }, ...earlier.marks],
    keys: [...earlier.keys, mark.column, ...joined.map(({ name }) => name)],
  };
}
