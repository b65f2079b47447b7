import { WindrowError } from '../../diagnostics/windrow-error.js';
import { parseType } from '../../expression/data-type.js';
import type { Column, SourceRequest } from '../../spec/source-request.js';
import { quoteText } from '../../sql/dialects/duckdb/quoting.js';
import * as spark from '../../sql/dialects/spark/quoting.js';
import { asOneGlob } from '../../sql/dialects/spark/read.js';
import { sparkType } from '../../sql/dialects/spark/types.js';
import type { Session } from '../duckdb/session.js';
import type { Binder, EngineSource, LocalSource, TableLayout, TablePart } from '../engine.js';
import { literalPath } from '../paths.js';
import { ZONED } from './schema.js';

/** Binds sources as printed Spark SQL will read them, with none of the conversions that `run` makes. */
export function printingBinder(session: Session): Binder {
  return {
    dialect: 'spark',
    async bindSource(request, { inspect }) {
      const local = await inspect();
      if (local.format === 'delta') return liveFiles(request, local.table);
      const { relation, ...source } = await asSparkReads(session, request, local);
      const warning = `The engine cannot read \`${request.id}\` unaided, so this SQL may not read it rightly. \`windrow run\` converts it.`;
      return { ...source, warnings: relation ? [] : [warning] };
    },
  };
}

async function asSparkReads(session: Session, request: SourceRequest, source: LocalSource): Promise<LocalSource> {
  if (!source.relation && source.format === 'parquet') refuse(request, 'a pipe or an archive');
  const detected = source.guesses.filter((guess) => !/^(partitions|time):/.test(guess));
  if (source.format === 'csv' && detected.length > 0) {
    throw new WindrowError({
      code: 'unsupported',
      message: `Spark SQL does not detect what this file needs: ${detected.join('; ')}.`,
      hint: 'Use `run --engine spark`, which converts it. A `delimiter`, `quote`, `escape` or `encoding` can be stated instead.',
      place: { path: request.path },
    });
  }
  const [file] = source.files;
  if (source.format !== 'parquet' || file === undefined) return source;
  const rows = await session.query(`SELECT name, type FROM parquet_schema(${quoteText(literalPath(file))})`);
  const asStored = ({ name, type }: Column): Column => {
    const stored = /^(DATE|TIMESTAMP)/.test(type) && rows.find((row) => row.name === name)?.type;
    return { name, type: stored === 'INT96' ? ZONED : stored === 'BYTE_ARRAY' ? 'VARCHAR' : type };
  };
  return { ...source, columns: source.columns.map(asStored) };
}

function refuse({ path }: SourceRequest, subject: string): never {
  const message = `Spark SQL cannot read ${subject} unaided.`;
  throw new WindrowError({ code: 'unsupported', message, hint: 'Use `run --engine spark`.', place: { path } });
}

/** Lists a Delta table's files, so that the SQL needs no Delta package. Partition values are those of the log. */
function liveFiles(request: SourceRequest, table: TableLayout | undefined): EngineSource {
  const { columns, parts } = table ?? refuse(request, 'a Delta table together with other files');
  const items = (part?: TablePart): string => columns.map((column) => itemOf(column, part)).join(',\n  ');
  const selects = parts.map((part) => {
    const glob = asOneGlob(part.files.map((file) => file.replace(/[\\*?[\]{},]/g, '\\$&')));
    return `SELECT\n  ${items(part)}\nFROM parquet.${spark.quoteName(glob)}`;
  });
  const sql = selects.length > 0 ? selects.join('\nUNION ALL\n') : `SELECT\n  ${items()}\nWHERE false`;
  return { columns, relation: { kind: 'select', sql } };
}

function itemOf({ name, type }: Column, part: TablePart | undefined): string {
  const quoted = spark.quoteName(name);
  const cast = (value: string): string => `CAST(${value} AS ${sparkType(parseType(type))}) AS ${quoted}`;
  const constant = part?.partition[name];
  if (constant) return cast(spark.quoteText(type === ZONED ? constant.replace(/Z?$/, 'Z') : constant));
  const stored = part?.stored.find((column) => column.name.toLowerCase() === name.toLowerCase())?.type;
  if (constant === null || stored === undefined) return cast('NULL');
  // Delta's `timestamp` is a time in UTC even where a file does not say so.
  if (type === ZONED && stored === 'TIMESTAMP') return cast(`concat(CAST(${quoted} AS STRING), 'Z')`);
  return stored === type || /^(INT96|STRUCT|MAP)|\]$/.test(stored) ? quoted : cast(quoted);
}
