import { randomUUID } from 'node:crypto';
import type { SourceRequest } from '../../spec/source-request.js';
import { quoteName } from '../../sql/dialects/spark/quoting.js';
import type { Session } from '../duckdb/session.js';
import type { EngineSource, Readers } from '../engine.js';
import { isRemote } from '../paths.js';
import { viewInPlace, viewOfCopy } from './local-files.js';
import { viewOfUrls } from './remote-files.js';
import type { SparkSession } from './session.js';

/** Makes one run's sources readable on Spark. */
export class SparkSources {
  private readonly views: string[] = [];

  constructor(
    private readonly session: Session,
    private readonly spark: SparkSession,
  ) {}

  async bind({ id, source }: SourceRequest, { inspect, formatByName }: Readers): Promise<EngineSource> {
    const { session, spark } = this;
    if (source.kind !== 'files') {
      const sql =
        source.kind === 'table'
          ? `SELECT * FROM ${source.name.map(quoteName).join('.')}`
          : source.sql.replace(/[\s;]+$/, '');
      return { columns: await spark.describe(sql) };
    }
    const name = `windrow_${randomUUID().slice(0, 8)}`;
    this.views.push(name);
    const relation = { kind: 'from', sql: name } as const;
    if (source.paths.some(isRemote)) {
      return { relation, columns: await viewOfUrls(spark, name, source, formatByName(source.paths[0] ?? '')) };
    }
    const local = await inspect();
    const view = { ...local, relation, warnings: [] };
    const inPlace = local.format === 'parquet' ? await viewInPlace(spark, name, local) : undefined;
    if (inPlace) return { ...view, columns: inPlace };
    const copied = `Spark cannot read the types in \`${id}\` as they are, so it reads a converted copy, with times in microseconds.`;
    const warnings = local.format === 'parquet' ? [copied] : [];
    return { ...view, warnings, columns: await viewOfCopy(session, spark, name, local) };
  }

  async dropViews(): Promise<void> {
    for (const view of this.views.splice(0)) await this.spark.query(`DROP VIEW IF EXISTS ${view}`);
  }
}
