import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';

const GNU_TIME = process.platform === 'darwin' ? 'gtime' : 'time';
const USAGE = /usage (\S+) (\S+) (\d+)\s*$/;

/** Runs a command to its end. The memory is the peak resident size of its largest process. */
export async function timeProcess([program, ...args], { timeout, env }) {
  const started = performance.now();
  // A group of its own, so that a timeout also ends what it started.
  const child = spawn(GNU_TIME, ['--format', 'usage %U %S %M', program, ...args], {
    detached: true,
    stdio: ['ignore', 'pipe', 'pipe'],
    env: { ...process.env, ...env },
  });
  const stop = () => process.kill(-child.pid, 'SIGKILL');
  const interrupt = () => {
    stop();
    process.exit(130);
  };
  const timer = setTimeout(stop, timeout * 1000);
  process.once('SIGINT', interrupt).once('SIGTERM', interrupt);
  try {
    const [stdout, stderr, [status]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, 'exit')]);
    const seconds = (performance.now() - started) / 1000;
    if (status === null && seconds >= timeout) return { status: 'timeout', seconds: timeout };
    if (status !== 0) return { status: 'failed', message: stderr.replace(USAGE, '').trim().slice(-2000) };
    const [user, system, kibibytes] = USAGE.exec(stderr).slice(1).map(Number);
    return { status: 'ok', seconds, cpuSeconds: user + system, peakBytes: kibibytes * 1024, stdout };
  } finally {
    clearTimeout(timer);
    process.off('SIGINT', interrupt).off('SIGTERM', interrupt);
  }
}
