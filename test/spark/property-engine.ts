import path from 'node:path';
import type { Scratch } from '../../src/engines/duckdb/scratch.js';
import type { SparkSession } from '../../src/index.js';
import type { Engine } from '../properties/support/engine.js';

/** Spark, for the generated cases. Rows come and go as Parquet, which `duckdb` writes and reads. */
export function onSpark(spark: SparkSession, duckdb: Engine, scratch: Scratch): Engine {
  let files = 0;
  const newPath = (): string => path.join(scratch.folder(), String(files++));
  return {
    dialect: 'spark',
    async load(tables) {
      await duckdb.load(tables);
      for (const name of Object.keys(tables)) {
        const file = newPath();
        await duckdb.query(`COPY ${name} TO '${file}' (FORMAT parquet)`);
        await spark.createView({ name, format: 'parquet', paths: [file] });
      }
    },
    async query(sql) {
      const folder = newPath();
      await spark.write(sql, folder);
      return duckdb.query(`FROM '${folder}/*.parquet'`);
    },
  };
}
