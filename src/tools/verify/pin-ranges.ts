import type { Model, PanelAnchor, SlidingAnchor, Step } from '../../resolve/model.js';
import { quoteName } from '../../sql/dialects/duckdb/quoting.js';
import { parsePeriod } from '../../time/period.js';
import { parseTime, type WrittenTime } from '../../time/written-time.js';
import type { Session } from '../../engines/duckdb/session.js';
import { rowsOf, upTo } from '../lineage/queries.js';

/** Fixes a `from` or `to` that defaults to the data's range, so that truncated input gives the same periods. */
export async function pinRanges(session: Session, model: Model): Promise<Model> {
  const steps: Step[] = [];
  for (const [index, step] of model.steps.entries()) {
    const { body } = step;
    if ('anchor' in body && (body.anchor.kind === 'panel' || body.anchor.kind === 'sliding') && isOpen(body.anchor)) {
      const anchor = await pinned(session, rowsOf(upTo(model, index)), body.anchor);
      steps.push({ ...step, body: { ...body, anchor } });
    } else steps.push(step);
  }
  return { ...model, steps };
}

function isOpen(anchor: PanelAnchor | SlidingAnchor): boolean {
  if (anchor.kind === 'sliding') return !anchor.to && anchor.longest.some(({ span }) => !span.start);
  return anchor.fill !== false && !(anchor.from && anchor.to);
}

async function pinned(session: Session, rows: string, anchor: PanelAnchor | SlidingAnchor): Promise<typeof anchor> {
  const ends = ['min', 'max'].map((end) => `CAST(${end}(${quoteName(anchor.column)}) AS VARCHAR) AS ${end}`);
  const [{ min, max } = {}] = await session.query(`SELECT ${ends.join(', ')} FROM ${rows}`);
  if (typeof min !== 'string' || typeof max !== 'string') return anchor;
  if (anchor.kind === 'sliding') return { ...anchor, to: parseTime(max) };
  const startOf = (code: string): WrittenTime => parseTime(parsePeriod(code).startDate);
  return { ...anchor, from: anchor.from ?? startOf(min), to: anchor.to ?? startOf(max) };
}
