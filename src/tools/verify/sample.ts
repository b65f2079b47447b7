import { call } from '../../expression/build.js';
import { quoteName } from '../../sql/dialects/duckdb/quoting.js';
import { readRows } from '../../output/rows.js';
import type { Row, Session } from '../../engines/duckdb/session.js';
import { microsLater, type StepTimes } from '../lineage/row-times.js';
import { sqlOf } from '../lineage/queries.js';

/** A temporary table of output rows, with a number in `ID` and in `CUTOFF` the first UTC instant that a row may not see. */
export const SAMPLE = '_windrow_sample';
export const ID = '_windrow_id';
export const CUTOFF = '_windrow_cutoff';

export interface SampleOptions {
  readonly size: number;
  readonly seed: number;
  /** The most cut-offs that the rows may have between them. */
  readonly cutoffs: number;
}

/** Draws rows by a hash of their keys, so that the same data and seed give the same sample. */
export async function drawSample(
  session: Session,
  rows: string,
  { rowTimes, keys }: StepTimes,
  draw: SampleOptions,
): Promise<Row[]> {
  const cutoff = sqlOf(
    call('greatest', ...rowTimes.map(({ moment, inclusive }) => microsLater(moment.utc, Number(inclusive)))),
  );
  const randomKey = `md5_number(CAST(hash(${[...keys.map(quoteName), CUTOFF].join(', ')}) AS VARCHAR) || '/${draw.seed}')`;
  const timed = `SELECT * FROM (SELECT *, ${cutoff} AS ${CUTOFF} FROM ${rows}) WHERE isfinite(${CUTOFF})`;
  const few = `WHERE ${CUTOFF} IN (SELECT ${CUTOFF} FROM timed GROUP BY ALL ORDER BY min(${randomKey}) LIMIT ${draw.cutoffs})`;
  await session.execute(
    `CREATE OR REPLACE TEMP TABLE ${SAMPLE} AS
    SELECT *, row_number() OVER () AS ${ID}
    FROM (WITH timed AS (${timed}) SELECT * FROM timed ${draw.cutoffs < draw.size ? few : ''} ORDER BY ${randomKey} LIMIT ${draw.size})`,
    { progress: true },
  );
  return (await readRows(session, `SELECT * FROM ${SAMPLE} ORDER BY ${ID}`)).rows;
}
