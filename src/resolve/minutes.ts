import type { SpecPath } from '../diagnostics/problem.js';
import type { Expr } from '../expression/tree.js';
import { findAll } from '../expression/walk.js';
import { isRecord } from '../spec/records.js';
import { DAY, lengthRange } from '../time/units.js';
import type { SourcedGroup } from './aggregation.js';
import type { Context } from './context.js';
import type { Draft } from './expand.js';
import type { Anchor, Step, TimeRef } from './model.js';
import { eventSetsOf, lookupsOf } from './parts.js';

/** `3m` standing alone: not `3mo`, `3min` or the end of `1h 30m`. */
const BARE_M = /(?<![\d.]|(?:\d\s*[dh]|hrs?|hours?|days?)\s*)(\d{1,3}) ?(m)(?![a-z\d])/gi;

/** Warns where `3m`, which is minutes, was likely meant as months. */
export function warnOfMinutes(step: Step, drafts: readonly Draft<SourcedGroup>[], context: Context): void {
  const { body, path } = step;
  const anchor = 'anchor' in body ? body.anchor : undefined;
  const warn = (written: unknown, doubt: string | undefined, advice = forMonths): void => {
    for (const [text, count = '', letter] of typeof written === 'string' ? written.matchAll(BARE_M) : []) {
      if (!doubt && letter === 'm') continue;
      context.warnings.add(
        `\`${text}\` means minutes${doubt ? `, and ${doubt}` : ''}. ${advice(count)} For minutes, \`${count}min\` gives no warning.`,
      );
    }
  };
  const at = (where: SpecPath): unknown => where.reduce<unknown>(partOf, context.checked.spec);
  const every = anchor?.kind === 'asOf' && anchor.times.kind === 'range' ? at([...path, 'as_of', 'every']) : undefined;
  const time = eventSetsOf(step)[0]?.time;

  const checked = new Set<unknown>();
  for (const { window, group, expression } of drafts) {
    const doubt = (): string | undefined => ofDates(group.events?.time) ?? ofAnchor(anchor);
    if (window && !checked.has(window)) warn(at(window.path), doubt());
    if (!checked.has(expression.text) && /decayed_/i.test(expression.text)) warn(halfLives(expression.tree), doubt());
    checked.add(window).add(expression.text);
  }
  if (anchor?.kind === 'asOf' && anchor.times.kind === 'range') {
    const { from, to } = anchor.times;
    const days = [from, to].every(({ kind }) => kind === 'date' || kind === 'today');
    warn(every, ofDates(time) ?? (days ? '`from` and `to` are dates' : undefined));
  }
  if (anchor?.kind === 'sliding') {
    const isShort = drafts.some(
      ({ window }) => window && 'length' in window.value && lengthRange(window.value.length)[1] <= DAY,
    );
    const doubt = ofDates(time) ?? (isShort || drafts.length === 0 ? undefined : 'no window is as short as a day');
    warn(at([...path, 'sliding', 'every']), doubt, () => 'For months, use `panel`.');
  }
  for (const lookup of lookupsOf(step)) warn(at([...lookup.path, 'max_age']), ofDates(lookup.versions?.time));
  const frames = [path, ...drafts.filter(({ spec }) => spec.frame).map((draft) => draft.path)];
  const keys = step.measures.flatMap(({ frame }) =>
    frame?.bounds?.type === 'range' && frame.orderBy[0] ? findAll(frame.orderBy[0].value, 'column') : [],
  );
  const dated = keys.find(({ type }) => type?.family === 'date');
  for (const owner of frames)
    for (const bound of ['start', 'end']) warn(at([...owner, 'frame', bound]), dated && holdsDates(dated.name));
}

function forMonths(count: string): string {
  return `For months, write \`${count}mo\`.`;
}

/** A lone item stands for its list. */
function partOf(value: unknown, key: string | number): unknown {
  if (Array.isArray(value)) return value[Number(key)];
  return key === 0 ? value : isRecord(value) ? value[key] : undefined;
}

function halfLives(tree: Expr): string {
  const calls = findAll(tree, 'call').filter(({ name }) => /^decayed_/i.test(name));
  return calls.map(({ args: [, length] }) => (length?.kind === 'literal' ? length.value : '')).join();
}

function holdsDates(name: string): string {
  return `\`${name}\` holds only dates`;
}

function ofDates(time: TimeRef | undefined): string | undefined {
  return time?.column.type?.family === 'date' ? holdsDates(time.name) : undefined;
}

function ofAnchor(anchor: Anchor | undefined): string | undefined {
  if (anchor?.kind === 'rows') return ofDates(anchor.time);
  return anchor?.kind === 'panel' || (anchor?.kind === 'asOf' && anchor.dates)
    ? 'every anchor is a midnight'
    : undefined;
}
