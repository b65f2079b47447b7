import { WindrowError } from '../../diagnostics/windrow-error.js';
import type { Column, SourceRequest } from '../../spec/source-request.js';
import { quoteText } from '../../sql/dialects/duckdb/quoting.js';
import type { Session } from '../duckdb/session.js';
import type { Binder, LocalSource } from '../engine.js';
import { literalPath } from '../paths.js';
import { ZONED } from './schema.js';

/** Binds sources as printed Spark SQL will read them, with none of the conversions that `run` makes. */
export function printingBinder(session: Session): Binder {
  return {
    dialect: 'spark',
    async bindSource(request, { inspect }) {
      const { relation, ...source } = await asSparkReads(session, request, await inspect());
      const warning = `The engine cannot read \`${request.id}\` unaided, so this SQL may not read it rightly. \`windrow run\` converts it.`;
      return { ...source, warnings: relation ? [] : [warning] };
    },
  };
}

async function asSparkReads(session: Session, request: SourceRequest, source: LocalSource): Promise<LocalSource> {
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
