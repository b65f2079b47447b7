import { printable } from '../diagnostics/excerpt.js';

const CLEAR_LINE = '\r\u001B[K';
let statusShown = false;

export function isInteractive(): boolean {
  return process.stderr.isTTY && process.env.TERM !== 'dumb';
}

export function usesColour(): boolean {
  return isInteractive() && !process.env.NO_COLOR;
}

/** Shows a line that the next status or message replaces. */
export function showStatus(text: string): void {
  process.stderr.write(CLEAR_LINE + text);
  statusShown = true;
}

export function clearStatus(): void {
  if (statusShown) process.stderr.write(CLEAR_LINE);
  statusShown = false;
}

export function say(message: string): void {
  clearStatus();
  process.stderr.write(`${message}\n`);
}

/** Says each message under a label, unless the user asked for quiet. */
export function remark(label: 'warning' | 'note', messages: readonly string[], flags: { quiet?: boolean }): void {
  const heading = usesColour() && label === 'warning' ? `\u001B[1;33m${label}\u001B[0m` : label;
  if (!flags.quiet) for (const message of messages) say(`${heading}: ${printable(message)}`);
}
