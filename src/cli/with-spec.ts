import type { Purpose } from '../run/bind-spec.js';
import { fail } from '../diagnostics/windrow-error.js';
import { withSession } from '../engines/duckdb/open-session.js';
import type { Prepared } from '../run/prepare.js';
import type { Session } from '../engines/duckdb/session.js';
import type { Spec } from '../spec/schema.js';
import { abortOnInterrupt } from './interrupts.js';
import type { SpecFlags } from './options.js';
import { progressBar, remark } from './stderr.js';

/** Reads the spec and opens a session that Ctrl-C can stop. */
export async function withSpec<T>(
  file: string,
  flags: SpecFlags,
  work: (session: Session, spec: Spec) => Promise<T>,
): Promise<T> {
  if (file === '-' && [flags.source, flags.labels].flat().includes('-'))
    fail('invalid_argument', 'Standard input cannot hold both the spec and its data.', 'Save one of them to a file.');
  const { loadSpecOrModule } = await import('../run/load-spec.js');
  const spec = await loadSpecOrModule(file);
  const onProgress = flags.quiet ? undefined : progressBar();
  // The compiler loads while DuckDB opens on another thread. A failure to load shows where it is imported for use.
  setImmediate(() => void import('../run/prepare.js').catch(() => undefined));
  return withSession({ ...flags, onProgress, signal: abortOnInterrupt() }, (session) => work(session, spec));
}

/** Compiles the spec against its sources, for a command that computes nothing. */
export async function compileFile(
  file: string,
  flags: SpecFlags & { readonly sweeps?: boolean },
  purpose: Purpose,
): Promise<Prepared> {
  const { prepare } = await import('../run/prepare.js');
  const prepared = await withSpec(file, flags, (session, spec) => prepare(session, spec, flags, purpose));
  remark('warning', prepared.notes, flags);
  return prepared;
}
