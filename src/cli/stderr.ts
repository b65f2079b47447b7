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

const LONGEST_BAR = 30;
const ROOM_FOR_FIGURES = 16;
/** A shorter run would only make the bar flicker. */
const DELAY_SECONDS = 0.7;

/** An `onProgress` that draws on stderr, if that is a terminal. */
export function progressBar(): ((fraction: number) => void) | undefined {
  if (!isInteractive()) return undefined;
  return (fraction) => {
    const seconds = process.uptime();
    if (fraction === 1 || seconds < DELAY_SECONDS) return clearStatus();
    const length = Math.max(0, Math.min(LONGEST_BAR, (process.stderr.columns || Infinity) - ROOM_FOR_FIGURES));
    const bar = '█'.repeat(Math.floor(fraction * length)).padEnd(length, '░');
    showStatus(`${bar} ${String(Math.floor(fraction * 100)).padStart(3)}%  ${seconds.toFixed(0)} s`);
  };
}
