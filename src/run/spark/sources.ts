import { randomUUID } from 'node:crypto';
import { WindrowError } from '../../diagnostics/windrow-error.js';
import type { Column, SourceRequest } from '../../spec/source-request.js';
import { quoteName } from '../../sql/dialects/spark/quoting.js';
import type { Session } from '../../engines/duckdb/session.js';
import { type InspectedSource, inspectSource } from '../../sources/inspect.js';
import { isRemote } from '../../sources/list-files.js';
import { viewInPlace, viewOfCopy } from './local-files.js';
import { viewOfUrls } from './remote-files.js';
import type { SparkSession } from '../../engines/spark/session.js';

const NOTHING_DETECTED = { files: [], guesses: [], warnings: [], needsConversion: false };

/** Makes one run's sources readable on Spark. */
export class SparkSources {
  private readonly views: string[] = [];

  constructor(
    private readonly session: Session,
    private readonly spark: SparkSession,
  ) {}

  async inspect(request: SourceRequest): Promise<InspectedSource> {
    try {
      return await this.bind(request);
    } catch (error) {
      if (!(error instanceof WindrowError)) throw error;
      const [first = error] = error.problems;
      throw new WindrowError({ ...first, place: { path: request.path } }, [], { cause: error.cause });
    }
  }

  async dropViews(): Promise<void> {
    for (const view of this.views.splice(0)) await this.spark.query(`DROP VIEW IF EXISTS ${view}`);
  }

  private async bind(request: SourceRequest): Promise<InspectedSource> {
    const { session, spark } = this;
    const { source } = request;
    if (source.kind !== 'files') {
      const sql =
        source.kind === 'table'
          ? `SELECT * FROM ${source.name.map(quoteName).join('.')}`
          : source.sql.replace(/[\s;]+$/, '');
      return { ...NOTHING_DETECTED, format: source.kind, columns: await spark.describe(sql) };
    }
    const name = `windrow_${randomUUID().slice(0, 8)}`;
    this.views.push(name);
    const asView = (columns: Column[]): Pick<InspectedSource, 'columns' | 'relation'> => ({
      columns,
      relation: { kind: 'from', sql: name },
    });
    if (source.paths.some(isRemote)) {
      return { ...NOTHING_DETECTED, format: 'remote', ...asView(await viewOfUrls(spark, name, source)) };
    }
    const local = await inspectSource(session, request, { convert: true });
    const inPlace = local.format === 'parquet' ? await viewInPlace(spark, name, local) : undefined;
    if (inPlace) return { ...local, ...asView(inPlace) };
    const copied = `Spark cannot read the types in \`${request.id}\` as they are, so it reads a converted copy, with times in microseconds.`;
    const warnings = local.format === 'parquet' ? [...local.warnings, copied] : local.warnings;
    return { ...local, warnings, ...asView(await viewOfCopy(session, spark, name, local)) };
  }
}
