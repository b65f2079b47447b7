import type { DuckDBConnection } from '@duckdb/node-api';
import type { GenerateOptions } from '../../compiler/generate.js';
import { engineLine } from '../../engines/duckdb/engine-error.js';
import type { Session } from '../../engines/duckdb/session.js';
import { cast, text } from '../../expression/build.js';
import type { Expr } from '../../expression/tree.js';
import { quoteName } from '../../sql/dialects/duckdb/quoting.js';
import { stageStatement } from '../../sql/stages.js';
import { buildStatement, type Planned } from '../../sql/statement.js';
import { Channel, Declined } from './channel.js';
import { Memory } from './memory.js';
import { runSweep } from './run-sweep.js';

/** The last statement, or else why SQL has to do without the sweep. */
export type Outcome = { readonly sql: string; readonly release: () => Promise<void> } | { readonly declined: string };

/** Runs all of a plan but its last statement. That one reads what the stages made, until it is released. */
export async function runStages(
  session: Session,
  connection: DuckDBConnection,
  planned: Planned,
  options: GenerateOptions,
): Promise<Outcome> {
  // Every statement must see the same `today`.
  const now = (): Expr => cast(text(started), 'TIMESTAMPTZ');
  const started = new Date().toISOString();
  const dialect = { ...planned.dialect, intrinsics: { ...planned.dialect.intrinsics, now } };
  const { stages, sql } = stageStatement(buildStatement({ ...planned, dialect }, options.sort ?? true), dialect);
  const channel = new Channel(session, connection);
  const memory = await Memory.of(session);
  const made: { kind: string; name: string }[] = [];
  const release = async (): Promise<void> => {
    channel.release();
    for (const { kind, name } of made.splice(0)) await session.execute(`DROP ${kind} temp.main.${quoteName(name)}`);
    await memory.release();
  };
  let inOrder = true;
  try {
    for (const stage of stages) {
      const isView: boolean =
        'sweep' in stage
          ? await runSweep(stage, { channel, memory, expected: options.statisticsOf?.(stage.sweep.source.set)?.events })
          : await store(session, stage.name, stage.sql(inOrder));
      made.push({ kind: isView ? 'VIEW' : 'TABLE', name: stage.name });
      if ('sweep' in stage) inOrder &&= isView;
    }
  } catch (error) {
    const declined = reasonToDecline(error);
    if (!declined) throw error;
    await release();
    return { declined };
  }
  return { sql: sql(inOrder), release };
}

/** Why SQL may succeed where a stage has failed. */
function reasonToDecline(error: unknown): string | undefined {
  if (error instanceof Declined) return error.message;
  const line = engineLine(error);
  if (line.startsWith('Out of Memory Error')) return 'it needs a higher --memory-limit';
  // A join evaluates an argument only for the events that some window holds.
  return /^(Conversion|Out of Range|Invalid Input) Error/.test(line) ? 'an expression fails for some event' : undefined;
}

async function store(session: Session, name: string, sql: string): Promise<false> {
  await session
    .execute(`CREATE OR REPLACE TEMP TABLE ${quoteName(name)} AS ${sql}`, { progress: 0.1 })
    .catch((error: unknown) => {
      throw engineLine(error).includes('unnamed struct') ? new Declined('its rows hold a struct without names') : error;
    });
  return false;
}
