import { printable } from '../diagnostics/excerpt.js';
import { counted } from '../diagnostics/counted.js';
import { rowText, valueText } from '../tools/lineage/value-text.js';
import type { LiveVerdict } from '../tools/verify/live.js';
import { type Fault, passed, type Verdict } from '../tools/verify/verdict.js';

/** Faults past this many are named without an example. */
const MOST_EXAMPLES = 10;

export function verifyText(verdict: Verdict): string {
  const { rows, times, backward, forward, faults, limits, absent } = verdict;
  const rest = faults.slice(MOST_EXAMPLES).map(({ name }) => name);
  const agree = `OK: ${counted(backward, 'backward feature')} ${backward === 1 ? 'is' : 'are'} the same without later events.`;
  const blocks = [
    [`Recomputed ${counted(rows, 'row')} at ${counted(times, 'time')}, each from the input as it was at its anchor.`],
    forward.length > 0
      ? ['Looking forward, and so not compared:', ...forward.map(({ name, how }) => `  ${name}: ${how}`)]
      : [],
    ...faults.slice(0, MOST_EXAMPLES).map((fault) => faultLines(fault, verdict)),
    rest.length > 0 ? [`These differ too: ${rest.join(', ')}`] : [],
    absent.length > 0 ? absentLines(verdict) : [],
    limits.map((limit) => `Limit: ${limit}`),
    passed(verdict) ? [agree] : [],
  ];
  return `${printable(blocks.flatMap((lines) => (lines.length > 0 ? [lines.join('\n')] : [])).join('\n\n'))}\n`;
}

/** The one line for stderr, where the audit did not pass. */
export function failureText({ faults, backward, absent, rows }: Verdict): string {
  if (faults.length > 0)
    return `${faults.length} of ${counted(backward, 'backward feature')} ${faults.length === 1 ? 'differs' : 'differ'}.`;
  return absent.length === rows ? 'No sampled row could be compared.' : 'Which rows exist depends on later events.';
}

function faultLines({ name, kind, count, row, recomputed, cause }: Fault, { rows, keys, absent }: Verdict): string[] {
  const share = `${count} of ${counted(rows - absent.length, 'row')}`;
  const example = `  ${rowText(row, keys) || 'One row'}: ${valueText(row[name])}, but ${valueText(recomputed)}`;
  if (kind === 'leak') {
    return [
      `LEAK ${name} differs in ${share}`,
      `${example} without later events`,
      ...(cause ? [`  Likely cause: ${cause}.`] : []),
    ];
  }
  const advice =
    '  It changes even on the whole input. Look for random(), now() or rounding, or else report a fault in Windrow.';
  return [`UNSTABLE ${name} differs in ${share}`, `${example} when computed again`, advice];
}

function absentLines({ absent, absentBecause, keys }: Verdict): string[] {
  const [first = {}] = absent;
  const subject = `${counted(absent.length, 'sampled row')} would not exist without later events`;
  return [absentBecause ? `${subject}: ${absentBecause}.` : `LEAK ${subject}`, `  Such as ${rowText(first, keys)}`];
}

export function liveText({ added, asked, features, changed, differences, keys }: LiveVerdict): string {
  const names = [...new Set(differences.map(({ name }) => name))];
  const faults = names.map((name) => {
    const all = differences.filter((one) => one.name === name);
    const examples = all
      .slice(0, 1)
      .map(
        ({ row, live, batch }) => `  ${rowText(row, keys)}: ${valueText(live)} live, but ${valueText(batch)} in a run`,
      );
    return [`DIFFERENT ${name} in ${all.length} of ${counted(asked, 'row')}`, ...examples].join('\n');
  });
  const blocks = [
    `Added the last ${counted(added, 'event')} one at a time, and asked about ${counted(asked, 'row')}.`,
    ...faults,
    ...(changed > 0
      ? [`${counted(changed, 'answer')} changed with events that came later, which a run has from the start.`]
      : []),
    ...(faults.length === 0
      ? [`OK: ${counted(features, 'feature')} ${features === 1 ? 'is' : 'are'} the same live as in a run.`]
      : []),
  ];
  return `${printable(blocks.join('\n\n'))}\n`;
}
