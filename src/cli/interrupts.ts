import { removeAllTemporary } from '../engines/duckdb/temporary-paths.js';
import { clearStatus } from './stderr.js';

const EXIT_STATUSES = { SIGHUP: 129, SIGINT: 130, SIGTERM: 143 } as const;
type Interrupt = keyof typeof EXIT_STATUSES;
const INTERRUPTS = Object.keys(EXIT_STATUSES) as Interrupt[];
const GRACE_MILLISECONDS = 2000;

let received: Interrupt | undefined;

/** The exit status that a shell expects after the signal that came, if one did. */
export function interruptedStatus(): number | undefined {
  return received && EXIT_STATUSES[received];
}

/** Turns Ctrl-C and its kin into an abort, so that the work can clean up after itself. */
export function abortOnInterrupt(): AbortSignal {
  const controller = new AbortController();
  for (const name of INTERRUPTS) {
    process.on(name, () => {
      if (received) return die(name);
      received = name;
      controller.abort();
      setTimeout(() => die(name), GRACE_MILLISECONDS).unref();
    });
  }
  return controller.signal;
}

/** For work that will not stop. `process.exit` would wait for DuckDB's thread, and the signal itself does not. */
function die(name: Interrupt): void {
  clearStatus();
  removeAllTemporary();
  process.removeAllListeners(name);
  process.kill(process.pid, name);
}
