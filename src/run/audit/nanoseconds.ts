import { literalPath } from '../../engines/paths.js';
import { cast, column, expr, number } from '../../expression/build.js';
import type { Expr } from '../../expression/tree.js';
import { findAll } from '../../expression/walk.js';
import type { EventSet, Input, Step, TimeRef } from '../../resolve/model.js';
import { sameName } from '../../sources/inspection.js';
import { textList } from '../../sources/reader-sql.js';
import { quoteText } from '../../sql/dialects/duckdb/quoting.js';
import type { AuditContext } from './context.js';

const CUT_ON_READING = 'It is read in whole microseconds, so times within one count as equal.';
const CUT_AT_EDGES = "A window's edges are placed in whole microseconds, so times within one fall on the same side.";

export async function lostNanoseconds(context: AuditContext, { input, time, knownAt }: EventSet): Promise<string[]> {
  const { body } = context.step;
  const labels =
    body.kind === 'aggregate' && body.anchor.kind === 'rows' && body.anchor.input !== input ? [body.anchor] : [];
  const warnings: string[] = [];
  for (const one of [{ input, time }, ...(knownAt ? [{ input, time: knownAt }] : []), ...labels]) {
    const { name } = one.time;
    if (await hasFractions(context, one.input, one.time)) warnings.push(`\`${name}\` has nanoseconds. ${CUT_AT_EDGES}`);
    else if (await isCutOnReading(context, one.input, one.time))
      warnings.push(`\`${name}\` is stored in nanoseconds. ${CUT_ON_READING}`);
  }
  return warnings;
}

/** A frame has no events to look through, but its order may have lost digits as the file was read. */
export function framesWithoutNanoseconds({ measures }: Step): string[] {
  const keys = measures.flatMap(({ frame }) => frame?.orderBy ?? []);
  const cut = keys.flatMap(({ value }) => findAll(value, 'column')).filter(({ type }) => type?.nanoseconds);
  return cut.map(({ name }) => `\`${name}\` is stored in nanoseconds. ${CUT_ON_READING}`);
}

async function hasFractions({ firstRow }: AuditContext, input: Input, time: TimeRef): Promise<boolean> {
  const nanos = nanosOf(input, time);
  if (!nanos) return false;
  const row = await firstRow(({ inputs }) => ({
    items: [{ name: 'found', value: number(1) }],
    from: inputs.read({ ...input, conversions: [], conditions: [] }).table,
    where: expr`${nanos} % 1000 <> 0`,
  }));
  return row !== undefined;
}

function nanosOf({ source, conversions }: Input, { name, column: stored }: TimeRef): Expr | undefined {
  if (stored.type?.name === 'TIMESTAMP_NS') return expr`@nanosPastMicros(${stored})`;
  const declared = source?.request.times.find((one) => sameName(one.column, name));
  const converted = conversions.some((one) => one.name === name);
  return declared?.unit === 'ns' && converted ? cast(column(name), 'BIGINT') : undefined;
}

/** DuckDB has no zoned type in nanoseconds, and files of mixed units are united in microseconds. */
async function isCutOnReading({ session, sourceOf }: AuditContext, input: Input, time: TimeRef): Promise<boolean> {
  const source = sourceOf(input);
  const { type } = time.column;
  const mayBeCut = type?.family === 'zoned' || (source?.relation?.kind === 'select' && type?.name !== 'TIMESTAMP_NS');
  if (source?.format !== 'parquet' || !mayBeCut) return false;
  const rows = await session.query(`
    SELECT 1 FROM parquet_schema(${textList(source.files.map(literalPath))})
    WHERE name = ${quoteText(time.name)} AND logical_type LIKE '%NanoSeconds%'
    LIMIT 1`);
  return rows.length > 0;
}
