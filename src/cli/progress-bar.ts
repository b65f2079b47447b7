import { clearStatus, isInteractive, showStatus } from './stderr.js';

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
