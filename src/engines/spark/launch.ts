import { type ChildProcess, spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { fail } from '../../diagnostics/windrow-error.js';
import type { SparkOptions } from './options.js';

export const HOW_TO_INSTALL =
  'Run `pip install "pyspark>=4"` and install Java 17 or 21, or set SPARK_HOME to a Spark 4 that you have.';

const DEFAULTS: SparkOptions['conf'] = {
  'spark.app.name': 'windrow',
  // As on DuckDB, for the sake of functions that pass through.
  'spark.sql.session.timeZone': 'UTC',
  // Spark's default, INT96, does not say that it is an instant.
  'spark.sql.parquet.outputTimestampType': 'TIMESTAMP_MICROS',
  // Otherwise a product of decimals is rounded to six places.
  'spark.sql.decimalOperations.allowPrecisionLoss': false,
  'spark.sql.variable.substitute': false,
  // Spark resolves a chain of CTEs one at a time, in a few passes each, and stops after 100 passes.
  'spark.sql.analyzer.maxIterations': 2000,
};

/** Starts the driver, which will connect to `socket`. */
export function launch({ master, conf }: SparkOptions, socket: string): ChildProcess {
  const submit = findSubmit();
  const driver = createRequire(import.meta.url).resolve('#spark-driver');
  const settings = Object.entries({ ...DEFAULTS, ...conf }).flatMap(([key, value]) => ['--conf', `${key}=${value}`]);
  const args = [...(master === undefined ? [] : ['--master', master]), '--deploy-mode', 'client', ...settings];
  // The script that pip installs finds Spark through the first python3 on PATH, which must be the one beside it.
  const PATH = [path.dirname(submit), process.env.PATH].join(path.delimiter);
  return spawn(submit, [...args, driver, socket], { env: { ...process.env, PATH }, stdio: ['ignore', 'pipe', 'pipe'] });
}

function findSubmit(): string {
  const { SPARK_HOME, PATH = '' } = process.env;
  if (process.platform === 'win32') fail('engine_missing', 'Windrow cannot start Spark on Windows.', 'Run it in WSL.');
  const folders = SPARK_HOME ? [path.join(SPARK_HOME, 'bin')] : PATH.split(path.delimiter).filter(Boolean);
  const found = folders.map((folder) => path.resolve(folder, 'spark-submit')).find((file) => existsSync(file));
  const message = SPARK_HOME
    ? `SPARK_HOME is ${SPARK_HOME}, which holds no bin/spark-submit.`
    : 'Spark was not found: there is no spark-submit on PATH, and SPARK_HOME is not set.';
  return found ?? fail('engine_missing', message, HOW_TO_INSTALL);
}
