import { printable } from '../diagnostics/excerpt.js';
import { counted } from '../diagnostics/counted.js';
import { rowText, valueText } from '../tools/lineage/value-text.js';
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
